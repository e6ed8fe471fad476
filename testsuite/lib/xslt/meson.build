unit_tests += {'xslt': files('errors_test.cpp', 'instructions_test.cpp', 'optimizer_property_test.cpp')}
unit_tests += {'loops': files('planner_property_test.cpp')}
unit_tests += {'compat': files('compat_test.cpp')}
