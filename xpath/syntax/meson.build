sources += files(
  'grammar.cpp',
  'later_constructs.cpp',
  'later_versions.cpp',
  'pattern_syntax.cpp',
  'print.cpp',
  'term_builder.cpp',
  'type_grammar.cpp',
  'types.cpp',
)
