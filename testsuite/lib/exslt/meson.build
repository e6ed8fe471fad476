unit_tests += {'exslt': files('date_functions.cpp', 'functions.cpp')}
