sources += files(
  'error.cpp',
  'line_index.cpp',
  'render_diagnostic.cpp',
  'suggestion.cpp',
  'w3c_error.cpp',
)
