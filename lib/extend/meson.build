packages += cpp.find_library('dl', required: false)
sources += files(
  'checked_writer.cpp',
  'host_context.cpp',
  'plugin.cpp',
  'registry.cpp',
  'session.cpp',
)
