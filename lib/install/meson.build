# What a C++ program needs besides liblathe.a: the headers, and the archive's description for pkg-config and CMake.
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
  description: 'An XSLT 1.0 and XPath 1.0 processor; its headers need C++20',
  version: meson.project_version(),
  libraries: ['-L${libdir}', '-llathe', threads, cpp.find_library('dl', required: false)],
  requires: linked_modules,
)

foreach name : ['lathe-config.cmake', 'lathe-config-version.cmake']
  configure_file(
    input: name + '.in',
    output: name,
    format: 'cmake@',
    configuration: {
      'version': meson.project_version(),
      'libdir': get_option('prefix') / get_option('libdir'),
      'includedir': get_option('prefix') / get_option('includedir'),
      'modules': ' '.join(linked_modules),
    },
    install_dir: get_option('libdir') / 'cmake/lathe',
  )
endforeach
