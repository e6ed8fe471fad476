sources += files(
  'date_format.cpp',
  'date_picture.cpp',
  'decimal_format.cpp',
  'decimal_picture.cpp',
  'digits.cpp',
  'exact_picture.cpp',
  'integer_format.cpp',
  'number_format.cpp',
  'numbering_sequence.cpp',
  'place_marker_format.cpp',
)
