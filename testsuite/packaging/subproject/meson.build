project('examples', 'cpp', default_options: ['cpp_std=c++20'])

lathe = dependency('lathe')

foreach name : get_option('programs')
  executable(name, name + '.cpp', dependencies: lathe, override_options: ['optimization=0'])
endforeach

custom_target(
  input: ['invoice.xsl', 'invoice.xml'],
  output: 'invoice.html',
  command: [find_program('lathe'), '--output', '@OUTPUT@', '@INPUT@'],
  build_by_default: true,
)
