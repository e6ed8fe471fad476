embed_example = executable(
  'embed',
  meson.project_source_root() / 'docs/examples/embed.cpp',
  dependencies: lathe_dep,
  build_by_default: false,
)

cli_environment = {'LATHE': lathe_program.full_path(), 'LATHE_EMBED': embed_example.full_path()}
examples = meson.project_source_root() / 'docs/examples'
quickly = {'override_options': ['optimization=0'], 'build_by_default': false}
extension_examples = [
  shared_module(
    'words',
    examples / 'plugin/words.cpp',
    name_prefix: '',
    dependencies: lathe_dep.partial_dependency(includes: true),
    kwargs: quickly,
  ),
]
extension_examples += shared_module(
  'runtime_plugin',
  'runtime_plugin.cpp',
  name_prefix: '',
  dependencies: lathe_dep.partial_dependency(includes: true),
  kwargs: quickly,
)
foreach name : ['breakpoint', 'extend', 'in_memory', 'orders', 'output_method', 'select']
  extension_examples += executable(name, examples / name + '.cpp', dependencies: lathe_dep, kwargs: quickly)
endforeach
cli_environment += {'LATHE_EXAMPLES': meson.current_build_dir()}

foreach page : man_pages
  cli_environment += {'LATHE_MAN_PAGE': page.full_path()}
endforeach

test(
  'cli',
  find_program('python3'),
  args: ['-B', '-m', 'unittest', 'discover', '-s', meson.current_source_dir()],
  env: cli_environment,
  depends: [lathe_program, embed_example, extension_examples, man_pages],
  timeout: 300,
)
