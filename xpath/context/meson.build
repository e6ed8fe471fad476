sources += files(
  'coercion.cpp',
  'conversions.cpp',
  'environment.cpp',
  'expr.cpp',
  'sequences.cpp',
)
