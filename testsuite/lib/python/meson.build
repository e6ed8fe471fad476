if python_package.length() > 0
  test(
    'python',
    find_program(python_runner),
    args: ['-B', '-m', 'unittest', 'discover', '-s', meson.current_source_dir()],
    depends: python_package,
    timeout: 300,
  )
endif
