sources += files(
  'error.cpp',
  'line_index.cpp',
  'render_diagnostic.cpp',
)
