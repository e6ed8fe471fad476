sources += files(
  'decimal_format.cpp',
  'decimal_picture.cpp',
  'digits.cpp',
  'number_format.cpp',
  'numbering_sequence.cpp',
)
