unit_tests += {'format': files('format_test.cpp')}
