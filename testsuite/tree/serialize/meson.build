unit_tests += {'serialize': files('serializer_test.cpp')}
