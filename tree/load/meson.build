sources += files(
  'catalog_file.cpp',
  'catalogs.cpp',
  'file.cpp',
  'folder_set.cpp',
  'loader.cpp',
  'locator.cpp',
  'output_file.cpp',
  'uri.cpp',
  'xpointer.cpp',
)
