# Loading ICU and the C++ runtime takes longer than a small transformation, so a release build links their code in.
# Distributions build with the type `plain`, and keep the shared libraries that they update. PCRE2 is always shared.
linked_in = []
quick_start = get_option('static_runtime') == 'true' or (
  get_option('static_runtime') == 'auto' and standalone and get_option('buildtype') == 'release'
  and get_option('b_sanitize') == 'none' and not get_option('fuzz')
)
if quick_start
  icu_folder = icu[0].get_variable(pkgconfig: 'libdir', default_value: '')
  linked_in = [
    '-static-libstdc++',
    icu_folder / 'libicui18n.a',
    icu_folder / 'libicuuc.a',
    '-Wl,--push-state,--no-as-needed,@0@,--pop-state'.format(icu_folder / 'libicudata.so'),
    '-Wl,--gc-sections',
  ]
  quick_start = cpp.links(
    '#include <unicode/ucol.h>\nint main() { return ucol_countAvailable(); }',
    args: linked_in,
    dependencies: [icu[0].partial_dependency(compile_args: true), threads],
    name: 'the archives of ICU and of the C++ runtime',
  )
  assert(
    quick_start or get_option('static_runtime') == 'auto',
    'static_runtime needs the archives of ICU and of the C++ runtime, and ICU\'s data as a shared library',
  )
endif

# Plugins use the program's copy of the library, so all of it is linked and exported.
exports = meson.current_source_dir() / 'exports.map'
program_sources = []
program_packages = [threads, pcre2, libmd]
link_arguments = []
if quick_start
  program_sources += 'icu_data.cpp'
  program_packages += icu[0].partial_dependency(compile_args: true)
  link_arguments = linked_in + ['-Wl,--version-script=' + exports]
  # The loader then reads 5 kB of relocations and not 500. It knows this form if the C library's header does.
  if cpp.has_header_symbol('elf.h', 'DT_RELR')
    link_arguments += cpp.get_supported_link_arguments('-Wl,-z,pack-relative-relocs')
  endif
else
  program_packages += icu
endif

# The program sees only the library's public headers.
lathe_program = executable(
  'lathe',
  'about.cpp',
  'batch.cpp',
  'console.cpp',
  'context.cpp',
  'depfile.cpp',
  'exit_status.cpp',
  'heap.cpp',
  'inspect_files.cpp',
  'main.cpp',
  'operand.cpp',
  'option_table.cpp',
  'options.cpp',
  'paths.cpp',
  'query.cpp',
  'spool.cpp',
  'svrl.cpp',
  'transform_files.cpp',
  'transformation.cpp',
  'tree_dump.cpp',
  'watcher.cpp',
  program_sources,
  objects: liblathe.extract_all_objects(recursive: false),
  include_directories: public_includes,
  dependencies: [program_packages, cpp.find_library('dl', required: false)],
  link_args: link_arguments,
  link_depends: exports,
  export_dynamic: true,
  cpp_pch: standard_pch,
  build_by_default: standalone,
  install: standalone,
)
meson.override_find_program('lathe', lathe_program)
if not standalone
  subdir_done()
endif

install_data('lathe.bash', rename: 'lathe', install_dir: get_option('datadir') / 'bash-completion/completions')
if get_option('xsltproc_link')
  install_symlink('xsltproc', pointing_to: 'lathe', install_dir: get_option('bindir'))
endif

man_pages = []
docbook_to_man = '/usr/share/xml/docbook/stylesheet/docbook-xsl/manpages/docbook.xsl'
if import('fs').exists(docbook_to_man) and meson.can_run_host_binaries()
  man_pages += custom_target(
    input: 'lathe.1.xml',
    output: 'lathe.1',
    command: [
      lathe_program, '--compat', '--output', '@OUTPUT@',
      '--param', 'man.output.quietly', '1',
      '--param', 'refentry.meta.get.quietly', '1',
      '--param', 'man.authors.section.enabled', '0',
      docbook_to_man, '@INPUT@',
    ],
    install: true,
    install_dir: get_option('mandir') / 'man1',
  )
endif
