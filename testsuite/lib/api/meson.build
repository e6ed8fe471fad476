unit_tests += {'api': files('api_test.cpp', 'extension_test.cpp')}
