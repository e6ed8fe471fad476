unit_tests += {'api': files('api_test.cpp', 'extension_test.cpp')}
unit_tests += {'output_methods': files('output_methods_test.cpp')}
unit_tests += {'reading': files('reading_test.cpp')}
unit_tests += {'streaming': files('streaming_test.cpp')}
