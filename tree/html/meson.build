sources += files(
  'adoption_agency.cpp',
  'compat_construction.cpp',
  'compat_tokenizer.cpp',
  'declared_encoding.cpp',
  'draft.cpp',
  'draft_writer.cpp',
  'foreign_content.cpp',
  'formatting_elements.cpp',
  'in_body.cpp',
  'in_table.cpp',
  'outside_body.cpp',
  'parser.cpp',
  'references.cpp',
  'tokenizer.cpp',
  'tree_construction.cpp',
  'words.cpp',
)

# Made while configuring, so that the linter finds it in a folder where nothing was built.
configure_file(output: 'named_references.inc', command: [find_program('named_references.py')], capture: true)
