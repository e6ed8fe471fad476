# The tests of the C interface.
unit_tests += {
  'c': files('../../tree/load/workspace.cpp', 'arguments_test.cpp', 'transform_test.cpp', 'values_test.cpp'),
}
unit_tests += {'c_allocation': files('../limits/failing_allocator.cpp', 'memory_test.cpp')}
unit_test_link_args += {'c_allocation': unit_test_link_args['allocation']}

# A plain C compiler, and Python, can use only a library that is for this machine and needs no sanitizer.
if not meson.is_cross_build() and get_option('b_sanitize') == 'none'
  test(
    'c_library',
    find_program('python3'),
    args: ['-B', '-m', 'unittest', 'discover', '-s', meson.current_source_dir()],
    env: {'LATHE_C_LIBRARY': liblathe_c.full_path()},
    depends: liblathe_c,
    timeout: 300,
  )
endif
