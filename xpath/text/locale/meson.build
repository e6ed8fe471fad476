sources += files(
  'calendars.cpp',
  'english.cpp',
  'icu_calls.cpp',
  'language.cpp',
  'place.cpp',
)
