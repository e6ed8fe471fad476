sources += files('exslt.cpp', 'node_set.cpp')
