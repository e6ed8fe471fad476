unit_tests += {'load': files('input_test.cpp', 'location_test.cpp', 'output_test.cpp', 'workspace.cpp')}
