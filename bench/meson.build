# Each peer is optional, and is linked into this program only.
xerces = dependency('xerces-c', required: false, include_type: 'system')
peers = {
  'libxslt': [dependency('libexslt', required: false, include_type: 'system')],
  'pugixml': [dependency('pugixml', required: false, include_type: 'system')],
  'xalan': [xerces, meson.get_compiler('cpp').find_library('xalan-c', required: false)],
}

measure_sources = files('engines/lathe_job.cpp', 'engines/lathe_project_job.cpp', 'engines/main.cpp', 'engines/spawn.cpp')
measure_packages = [lathe_dep]
measure_defines = []
foreach name, libraries : peers
  found = true
  foreach library : libraries
    found = found and library.found()
  endforeach
  if found
    measure_sources += files('engines' / name + '_job.cpp')
    measure_packages += libraries
    measure_defines += '-DLATHE_BENCH_' + name.to_upper()
  endif
endforeach

executable(
  'measure',
  measure_sources,
  cpp_args: measure_defines,
  include_directories: include_directories('..'),
  dependencies: measure_packages,
  build_by_default: false,
)
