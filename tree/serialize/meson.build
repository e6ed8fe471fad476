sources += files(
  'cdata_filter.cpp',
  'encoder.cpp',
  'html_attributes.cpp',
  'html_emitter.cpp',
  'html_names.cpp',
  'icu_encoder.cpp',
  'markup.cpp',
  'output_buffer.cpp',
  'serializer.cpp',
  'xhtml_emitter.cpp',
  'xml_emitter.cpp',
)
