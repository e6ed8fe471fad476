unit_tests += {'parser': files('parser_test.cpp', 'scan_test.cpp')}
