sources += files(
  'characters.cpp',
)
