unit_tests += {'load': files('html_compat_test.cpp', 'html_test.cpp', 'input_test.cpp', 'location_test.cpp', 'output_test.cpp', 'workspace.cpp')}
