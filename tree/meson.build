sources += files(
  'arena.cpp',
  'characters.cpp',
  'document.cpp',
  'document_builder.cpp',
  'error.cpp',
  'line_index.cpp',
  'locate.cpp',
  'memory.cpp',
  'name_table.cpp',
  'node.cpp',
  'rebind_document.cpp',
  'render_diagnostic.cpp',
  'stack_guard.cpp',
)
subdir('parse')
subdir('load')
subdir('serialize')
