sources += files(
  'arena.cpp',
  'characters.cpp',
  'memory.cpp',
  'name_table.cpp',
  'stack_guard.cpp',
)
subdir('parse')
subdir('load')
subdir('serialize')
