unit_tests += {'xpath': files('optimizer_property_test.cpp')}
