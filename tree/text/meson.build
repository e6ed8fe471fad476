sources += files(
  'characters.cpp',
  'converter.cpp',
  'iconv_converter.cpp',
  'icu_converter.cpp',
  'repertoire.cpp',
  'unicode.cpp',
)
