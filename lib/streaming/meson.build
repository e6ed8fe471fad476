sources += files(
  'analysis.cpp',
  'explain.cpp',
  'expressions.cpp',
  'functions.cpp',
  'instructions.cpp',
  'loops.cpp',
  'open_stream.cpp',
  'reach.cpp',
  'rules.cpp',
)
