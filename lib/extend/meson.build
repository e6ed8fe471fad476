packages += cpp.find_library('dl', required: false)
sources += files(
  'checked_writer.cpp',
  'host_context.cpp',
  'plugin.cpp',
  'registered_element.cpp',
  'session.cpp',
  'tracing.cpp',
  'transform_session.cpp',
)
