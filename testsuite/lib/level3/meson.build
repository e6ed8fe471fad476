unit_tests += {
  'level3': files(
    'core_test.cpp',
    'entry_test.cpp',
    'function_calls_test.cpp',
    'functions_test.cpp',
    'named_nodes_test.cpp',
    'ordering_test.cpp',
    'packages_test.cpp',
    'patterns_test.cpp',
    'preprocess_test.cpp',
    'results_test.cpp',
    'saxon_departures_test.cpp',
    'template_results_test.cpp',
  ),
}
