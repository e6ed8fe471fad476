unit_tests += {'xpath': files('expressions_test.cpp', 'optimizer_property_test.cpp')}
unit_tests += {'regex': files('text/regex_test.cpp')}
unit_tests += {'format': files('text/format_test.cpp', 'text/pictures_test.cpp', 'text/collations_test.cpp')}
unit_tests += {'json': files('json_test.cpp', 'serialization_test.cpp')}
unit_tests += {'xpath_3': files('level_3/language_test.cpp', 'level_3/lifetimes_test.cpp', 'level_3/property_test.cpp')}
