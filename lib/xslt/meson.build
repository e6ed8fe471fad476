sources += files(
  'compile.cpp',
  'elements.cpp',
  'functions.cpp',
  'run.cpp',
)
