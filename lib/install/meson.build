# What a program needs besides liblathe.a: the headers, liblathe-c, and their descriptions for pkg-config and CMake.
foreach folder : public_folders
  install_subdir(meson.project_source_root() / folder / 'lathe', install_dir: get_option('includedir'))
endforeach

# Boost is needed only to compile the library.
linked_modules = []
foreach package : icu + pcre2 + [libmd]
  if package.found()
    linked_modules += package.name()
  endif
endforeach

import('pkgconfig').generate(
  name: 'lathe',
  description: 'An XSLT and XPath processor; its headers need C++20',
  version: meson.project_version(),
  libraries: ['-L${libdir}', '-llathe', threads, cpp.find_library('dl', required: false)],
  requires: linked_modules,
  extra_cflags: public_arguments,
)

# It is not named liblathe.so, which `-llathe` would take for the C++ library. Its version is that of its interface.
c_exports = meson.current_source_dir() / 'exports.map'
c_version = '0.0.0'
liblathe_c = shared_library(
  'lathe-c',
  link_whole: liblathe,
  link_args: ['-Wl,--version-script=' + c_exports, '-Wl,--gc-sections'],
  link_depends: c_exports,
  version: c_version,
  install: true,
)

import('pkgconfig').generate(
  name: 'lathe-c',
  description: 'The C interface of Lathe, an XSLT and XPath processor',
  version: meson.project_version(),
  libraries: ['-L${libdir}', '-llathe-c'],
)

foreach name : ['lathe-config.cmake', 'lathe-config-version.cmake']
  configure_file(
    input: name + '.in',
    output: name,
    format: 'cmake@',
    configuration: {
      'version': meson.project_version(),
      'c_version': c_version,
      'libdir': get_option('prefix') / get_option('libdir'),
      'includedir': get_option('prefix') / get_option('includedir'),
      'arguments': ';'.join(public_arguments),
      'modules': ' '.join(linked_modules),
    },
    install_dir: get_option('libdir') / 'cmake/lathe',
  )
endforeach
