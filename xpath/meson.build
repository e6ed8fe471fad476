sources += files(
  'compile.cpp',
  'dynamic.cpp',
  'pattern.cpp',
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
