sources += files(
  'arithmetic.cpp',
  'array.cpp',
  'atomic.cpp',
  'cast.cpp',
  'comparison.cpp',
  'exact.cpp',
  'kind.cpp',
  'map.cpp',
  'relocation.cpp',
  'sequence.cpp',
  'sequence_type.cpp',
)
