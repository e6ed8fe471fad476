sources += files('escapes.cpp', 'json_reader.cpp', 'json_values.cpp', 'json_writer.cpp', 'json_xml.cpp')
