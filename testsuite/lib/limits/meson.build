unit_tests += {
  'limits': files(
    '../../tree/load/workspace.cpp',
    'budgets_test.cpp',
    'small_stack_test.cpp',
    'source_rights_test.cpp',
    'stated_limits_test.cpp',
  ),
}
unit_tests += {'allocation': files('allocation_test.cpp', 'failing_allocator.cpp')}
unit_test_link_args = {'allocation': ['-Wl,--wrap=malloc,--wrap=realloc,--wrap=free,--wrap=mmap,--wrap=munmap,--wrap=mmap64']}
