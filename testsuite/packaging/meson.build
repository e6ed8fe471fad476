# Meson's own Python, as the package is built for.
interpreter = import('python').find_installation(required: false, disabler: true)

# With the same options as this build, the tests' own builds find its objects in ccache.
test(
  'packaging',
  interpreter,
  args: ['-B', '-m', 'unittest', 'discover', '-v', '-s', meson.current_source_dir()],
  env: {'LATHE_WERROR': get_option('werror').to_string(), 'LATHE_VERSION': meson.project_version()},
  depends: [lathe_program, python_package],
  suite: 'packaging',
  is_parallel: false,
  timeout: 3600,
)
