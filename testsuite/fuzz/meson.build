# With -Dfuzz=true each target is a program for libFuzzer. Otherwise they are only known to the linter.
fuzz_targets = [
  'catalog', 'formats', 'html', 'json', 'regex', 'stream', 'stylesheet', 'stylesheet_3', 'xml',
  'xpath', 'xpath_3', 'xpointer',
]
fuzzers = []
foreach name : fuzz_targets
  fuzzers += build_target(
    'fuzz_' + name,
    name + '.cpp',
    'entry.cpp',
    target_type: get_option('fuzz') ? 'executable' : 'static_library',
    include_directories: private_includes,
    dependencies: packages,
    link_with: liblathe,
    link_args: get_option('fuzz') ? ['-fsanitize=fuzzer'] : [],
    build_by_default: false,
  )
endforeach
alias_target('fuzzers', fuzzers)
