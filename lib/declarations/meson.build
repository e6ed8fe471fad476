sources += files(
  'attribute_set.cpp',
  'character_map.cpp',
  'decimal_format.cpp',
  'function.cpp',
  'key.cpp',
  'libxslt_patterns.cpp',
  'namespace_alias.cpp',
  'output.cpp',
  'output_methods.cpp',
  'strip_space.cpp',
  'template.cpp',
  'variable.cpp',
)
