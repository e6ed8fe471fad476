sources += files(
  'arena.cpp',
  'characters.cpp',
  'memory.cpp',
  'name_table.cpp',
)
subdir('parse')
subdir('load')
subdir('serialize')
