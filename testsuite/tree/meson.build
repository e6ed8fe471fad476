unit_tests += {'document': files('document_test.cpp')}
subdir('parse')
subdir('load')
subdir('serialize')
