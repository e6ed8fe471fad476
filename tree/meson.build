sources += files(
  'document.cpp',
  'document_builder.cpp',
  'locate.cpp',
  'name_table.cpp',
  'node.cpp',
  'rebind_document.cpp',
  'uri.cpp',
)
subdir('memory')
subdir('text')
subdir('diagnose')
subdir('parse')
subdir('html')
subdir('load')
subdir('serialize')
