sources += files(
  'collation.cpp',
  'collator.cpp',
  'collator_search.cpp',
  'tailored_collations.cpp',
)
