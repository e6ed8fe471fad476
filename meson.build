project(
  'lathe',
  'cpp',
  version: '0.2.0',
  license: 'MIT',
  meson_version: '>=1.0.0',
  default_options: ['cpp_std=c++20', 'buildtype=release', 'warning_level=2', 'b_ndebug=if-release'],
)

# GCC 12 wrongly warns of overlap in `"literal" + std::string` (GCC bug 105329).
cpp = meson.get_compiler('cpp')
if cpp.get_id() == 'gcc' and cpp.version().version_compare('<13')
  add_project_arguments('-Wno-restrict', language: 'cpp')
endif

# The library is position-independent so that it can go into shared objects, but nothing may replace its functions.
add_project_arguments(cpp.get_supported_arguments('-fno-semantic-interposition'), language: 'cpp')

# A fused multiply-add rounds once where XPath, and libxslt's way of writing numbers, round twice.
add_project_arguments(cpp.get_supported_arguments('-ffp-contract=off'), language: 'cpp')

# libc++ before version 20 has std::stop_token, which the public headers use, only with a flag.
libcpp_version = cpp.get_define('_LIBCPP_VERSION', prefix: '#include <version>')
is_early_libcpp = libcpp_version != '' and libcpp_version.to_int() < 200000
public_arguments = is_early_libcpp ? ['-fexperimental-library'] : []
add_project_arguments(public_arguments, language: 'cpp')
if is_early_libcpp
  cpp.has_header('fast_float/fast_float.h', required: true)
endif

if get_option('fuzz')
  add_project_arguments('-fsanitize=fuzzer-no-link', language: 'cpp')
endif
# Undefined behaviour must fail a test, not only be printed.
if get_option('b_sanitize').contains('undefined')
  add_project_arguments('-fno-sanitize-recover=undefined', language: 'cpp')
endif

# Only sanitized builds precompile headers. In others that would keep ccache and clang-tidy from using their commands.
standard_pch = []
tests_pch = []
if get_option('b_sanitize') != 'none' and cpp.get_id() == 'clang'
  standard_pch = meson.current_source_dir() / 'testsuite/precompiled/standard.hpp'
  tests_pch = meson.current_source_dir() / 'testsuite/precompiled/tests.hpp'
  add_project_arguments('-fpch-instantiate-templates', language: 'cpp')
endif

boost = dependency('boost', version: '>=1.81', include_type: 'system')
icu = [dependency('icu-uc', include_type: 'system'), dependency('icu-i18n', include_type: 'system')]
threads = dependency('threads')

public_folders = ['tree/include', 'lib/include']
public_includes = include_directories(public_folders)
private_includes = [include_directories('.'), public_includes]

# Each layer's folders add their files to `sources` and their packages to `packages`.
sources = []
packages = [boost, icu, threads]
subdir('tree')
subdir('xpath')
subdir('lib')

# A wheel, or a project that has Lathe as a subproject, builds only what it uses and installs none of this.
standalone = not meson.is_subproject() and not get_option('wheel')

# The sources of a folder are compiled several at a time, as most of the compiler's time goes on headers. Meson's own
# unity builds name files by absolute paths, which would keep ccache from sharing objects between checkouts.
fs = import('fs')
root_prefix = fs.parent(files('meson.build')[0]) + '/'
sources_in_unit = 12
unit_texts = {}
counts = {}
foreach source : sources
  folder = ('/' + fs.parent(source)).replace('/' + root_prefix, '/').substring(1)
  count = counts.get(folder, 0)
  counts += {folder: count + 1}
  unit = '@0@_@1@.unit.cpp'.format(folder.underscorify(), count / sources_in_unit)
  unit_texts += {unit: unit_texts.get(unit, '') + '#include "@0@/@1@"\n'.format(folder, fs.name(source))}
endforeach
units = []
foreach unit, text : unit_texts
  units += configure_file(input: 'unit.cpp.in', output: unit, configuration: {'includes': text})
endforeach

# GCC takes a source that is included for a header. It also lets inlining grow a whole unit by only a share of its size,
# unless that is under 10,000 instructions: a group keeps that allowance for each of its sources.
group_arguments = []
if get_option('grouped') and cpp.get_id() == 'gcc'
  group_arguments = ['-Wno-subobject-linkage', '--param=large-unit-insns=@0@'.format(10000 * sources_in_unit)]
endif

liblathe = static_library(
  'lathe',
  get_option('grouped') ? units : sources,
  include_directories: private_includes,
  dependencies: packages,
  cpp_args: group_arguments,
  cpp_pch: standard_pch,
  build_by_default: standalone,
  install: standalone,
)
lathe_dep = declare_dependency(link_with: liblathe, include_directories: public_includes, compile_args: public_arguments)
meson.override_dependency('lathe', lathe_dep)

subdir('cli')
subdir('lib/python')
if standalone
  subdir('lib/install')
  subdir('bench')
  if get_option('tests').allowed()
    subdir('testsuite')
  endif
endif
