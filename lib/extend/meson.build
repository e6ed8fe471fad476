packages += cpp.find_library('dl', required: false)
sources += files(
  'captured_output.cpp',
  'checked_writer.cpp',
  'host_context.cpp',
  'host_instructions.cpp',
  'plugin.cpp',
  'registry.cpp',
  'session.cpp',
  'transform_session.cpp',
)
