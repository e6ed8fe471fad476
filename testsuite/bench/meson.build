test(
  'bench_harness',
  find_program('python3'),
  args: ['-B', '-m', 'unittest', files('test_harness.py')],
  workdir: meson.project_source_root(),
)
