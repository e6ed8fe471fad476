unit_tests += {'xslt': files('optimizer_property_test.cpp')}
