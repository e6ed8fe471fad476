unit_tests += {'api': files('api_test.cpp')}
