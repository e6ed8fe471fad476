sources += files(
  'query.cpp',
  'query_context.cpp',
)
