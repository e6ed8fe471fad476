configure_file(output: 'build_version.hpp', configuration: {'LATHE_VERSION': '"' + meson.project_version() + '"'})
sources += files(
  'document.cpp',
  'extension.cpp',
  'loading.cpp',
  'new_sequences.cpp',
  'node.cpp',
  'output_method.cpp',
  'parameter.cpp',
  'sequence.cpp',
  'stylesheet.cpp',
  'stylesheet_instruction.cpp',
  'transform.cpp',
  'unparsed_source.cpp',
  'value.cpp',
  'version.cpp',
  'xpath.cpp',
)
