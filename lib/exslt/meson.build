sources += files(
  'charset.cpp',
  'crypto.cpp',
  'date_pattern.cpp',
  'dates.cpp',
  'evaluation.cpp',
  'exslt.cpp',
  'math.cpp',
  'new_nodes.cpp',
  'node_set.cpp',
  'random.cpp',
  'regular_expressions.cpp',
  'replace.cpp',
  'saxon.cpp',
  'sets.cpp',
  'strings.cpp',
  'uri_escapes.cpp',
)

libmd = dependency('libmd', required: get_option('crypto'), include_type: 'system')
if libmd.found()
  packages += declare_dependency(dependencies: libmd, compile_args: '-DLATHE_HAS_LIBMD')
endif
