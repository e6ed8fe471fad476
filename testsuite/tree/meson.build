unit_tests += {'document': files('document_test.cpp')}
subdir('text')
subdir('parse')
subdir('load')
subdir('serialize')
