# The package is put together in the build folder, where lib/python/run starts a Python that can import it.
python_package = []
if meson.is_subproject()
  subdir_done()
endif
python = import('python').find_installation(required: get_option('python'), pure: false)
if not python.found()
  subdir_done()
endif
python_headers = python.dependency(required: get_option('python'), include_type: 'system')
pybind11 = dependency('pybind11', version: '>=2.10', required: get_option('python'), include_type: 'system')
if not (python_headers.found() and pybind11.found() and python.language_version().version_compare('>=3.11'))
  assert(not get_option('python').enabled(), 'The Python package needs Python 3.11 or later')
  subdir_done()
endif

python_sources = files('conversions.cpp', 'gil.cpp', 'handles.cpp', 'module.cpp', 'sequences.cpp', 'stylesheets.cpp')
subdir('lathe')

python_runner = configure_file(
  input: 'run.in',
  output: 'run',
  configuration: {'python': python.full_path(), 'folder': meson.current_build_dir()},
)
alias_target('python', python_package)
