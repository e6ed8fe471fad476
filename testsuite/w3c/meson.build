executable(
  'w3c_xpath',
  'assertions.cpp',
  'catalog.cpp',
  'xpath_suite.cpp',
  include_directories: include_directories('../..'),
  dependencies: lathe_dep,
  override_options: ['optimization=0'],
  build_by_default: false,
)
