unit_tests += {'encodings': files('encodings_test.cpp')}
