sources += files(
  'call_stack.cpp',
  'calls.cpp',
  'content.cpp',
  'documents.cpp',
  'namespace_fixup.cpp',
  'namespace_stack.cpp',
  'output.cpp',
  'program.cpp',
  'registry.cpp',
  'result_writer.cpp',
  'rule_index.cpp',
  'transformer.cpp',
)
