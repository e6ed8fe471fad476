sources += files(
  'conversions.cpp',
  'environment.cpp',
  'expr.cpp',
  'numbers.cpp',
)
