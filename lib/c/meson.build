# The C interface. lib/install makes the shared library that exports it.
sources += files(
  'buffers.cpp',
  'errors.cpp',
  'expressions.cpp',
  'functions.cpp',
  'inputs.cpp',
  'options.cpp',
  'resources.cpp',
  'stylesheets.cpp',
  'values.cpp',
  'version.cpp',
)
