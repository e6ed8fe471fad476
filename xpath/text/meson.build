sources += files(
  'binary_syntax.cpp',
  'calendar.cpp',
  'character_set.cpp',
  'clock.cpp',
  'date_syntax.cpp',
  'decimal_symbols.cpp',
  'ietf_date.cpp',
  'numbers.cpp',
  'regex.cpp',
  'regex_cache.cpp',
  'regex_javascript.cpp',
  'regex_pcre2.cpp',
  'regex_terms.cpp',
  'regex_writer.cpp',
  'regex_xpath.cpp',
)
subdir('collations')
subdir('locale')
subdir('pictures')

pcre2 = []
foreach name : ['libpcre2-8', 'libpcre2-32']
  pcre2 += dependency(name, version: '>=10.34', include_type: 'system')
endforeach
packages += pcre2
