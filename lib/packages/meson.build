sources += files(
  'compatibility.cpp',
  'components.cpp',
  'linker.cpp',
  'manifest.cpp',
  'versions.cpp',
)
