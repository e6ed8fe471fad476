w3c_options = {
  'include_directories': include_directories('../..'),
  'dependencies': lathe_dep,
  'override_options': ['optimization=0'],
  'build_by_default': false,
}
w3c_catalog = static_library(
  'w3c_catalog',
  'assertions.cpp',
  'catalog.cpp',
  'offered_resources.cpp',
  'runner.cpp',
  kwargs: w3c_options,
)
executable('w3c_xpath', 'xpath_suite.cpp', link_with: w3c_catalog, kwargs: w3c_options)
executable('w3c_xslt', 'xslt_case.cpp', 'xslt_suite.cpp', link_with: w3c_catalog, kwargs: w3c_options)
