sources += files('adaptive_method.cpp', 'json_method.cpp', 'serialize.cpp')
