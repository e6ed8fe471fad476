sources += files(
  'catalog_file.cpp',
  'catalogs.cpp',
  'file.cpp',
  'folder_set.cpp',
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

gumbo = dependency('gumbo', required: get_option('html'), include_type: 'system')
if gumbo.found()
  sources += files('html_input.cpp', 'html_source.cpp')
  packages += declare_dependency(dependencies: gumbo, compile_args: '-DLATHE_HAS_GUMBO')
else
  sources += files('html_unavailable.cpp')
endif
