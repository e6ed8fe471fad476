python_package += python.extension_module(
  '_core',
  python_sources,
  dependencies: [lathe_dep, python_headers, pybind11],
  link_args: cpp.get_supported_link_arguments('-Wl,--exclude-libs,ALL'),
  # The work is done in the library. More optimisation here only takes longer to compile.
  override_options: ['optimization=1'],
  build_by_default: get_option('wheel'),
  install: get_option('wheel'),
  subdir: 'lathe',
)

python_files = [
  '__init__.py',
  '_core.pyi',
  'errors.py',
  'options.py',
  'parsing.py',
  'py.typed',
  'snapshot.py',
  'stylesheet.py',
  'values.py',
  'xpath.py',
]
foreach name : python_files
  python_package += import('fs').copyfile(name)
endforeach
if get_option('wheel')
  python.install_sources(python_files, subdir: 'lathe')
endif
