sources += files(
  'compile.cpp',
  'document_functions.cpp',
  'elements.cpp',
  'entry.cpp',
  'functions.cpp',
  'parameters.cpp',
  'processor_functions.cpp',
  'run.cpp',
  'transform_function.cpp',
  'transform_request.cpp',
  'typed_functions.cpp',
)
