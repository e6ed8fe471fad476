sources += files(
  'absolute_uri.cpp',
  'catalog_file.cpp',
  'catalogs.cpp',
  'file.cpp',
  'folder_listing.cpp',
  'folder_set.cpp',
  'gzip_input.cpp',
  'html_input.cpp',
  'loader.cpp',
  'locator.cpp',
  'offline_process.cpp',
  'output_file.cpp',
  'sgml_input.cpp',
  'splicer.cpp',
  'text_decoding.cpp',
  'xinclude.cpp',
  'xpointer.cpp',
)

# Only its header is needed: the library is loaded when a compressed file is met.
packages += dependency('zlib', include_type: 'system').partial_dependency(compile_args: true, includes: true)
