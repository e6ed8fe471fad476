sources += files(
  'compile.cpp',
  'dynamic.cpp',
  'key_table.cpp',
  'pattern.cpp',
  'pattern_selection.cpp',
  'pattern_terms.cpp',
)
subdir('text')
subdir('items')
subdir('json')
subdir('serialize')
subdir('context')
subdir('syntax')
subdir('eval')
subdir('functions')
subdir('optimize')
