subdir('exslt')
subdir('api')
subdir('xslt')
subdir('level3')
subdir('limits')
subdir('c')
unit_tests += {'on_demand': files('xslt/on_demand_test.cpp')}
