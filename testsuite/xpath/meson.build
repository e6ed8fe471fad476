unit_tests += {'xpath': files('expressions_test.cpp', 'optimizer_property_test.cpp')}
