configure_file(output: 'build_version.hpp', configuration: {'LATHE_VERSION': '"' + meson.project_version() + '"'})
sources += files(
  'document.cpp',
  'extension.cpp',
  'loading.cpp',
  'node.cpp',
  'output_method.cpp',
  'new_sequences.cpp',
  'parameter.cpp',
  'sequence.cpp',
  'stylesheet.cpp',
  'stylesheet_instruction.cpp',
  'transform.cpp',
  'value.cpp',
  'version.cpp',
  'xpath.cpp',
)
