subdir('cli')
subdir('lib/python')
subdir('packaging')
subdir('ci')
subdir('fuzz')
subdir('w3c')

catch2 = dependency('catch2', include_type: 'system', required: get_option('tests'))
if not catch2.found()
  subdir_done()
endif

# Each folder adds `name: files(...)` to `unit_tests`, which becomes the program testsuite/test_<name>.
unit_tests = {}
subdir('tree')
subdir('xpath')
subdir('lib')
subdir('bench')

test_main = static_library(
  'test_main',
  'support/main.cpp',
  'support/random_text.cpp',
  'support/transformation.cpp',
  include_directories: private_includes,
  dependencies: catch2,
  override_options: ['optimization=0'],
  build_by_default: false,
)
unit_programs = []
foreach name, test_sources : unit_tests
  program = executable(
    'test_' + name,
    test_sources,
    include_directories: private_includes,
    dependencies: [catch2, packages],
    cpp_pch: test_sources.length() > 1 ? tests_pch : [],
    link_with: [test_main, liblathe],
    link_args: unit_test_link_args.get(name, []),
    override_options: ['optimization=0'],
    build_by_default: false,
  )
  unit_programs += program
  # The longest starts first.
  test(name, program, suite: 'unit', timeout: 600, priority: name == 'limits' ? 1 : 0)
endforeach
alias_target('unit-tests', unit_programs)
