embed_example = executable(
  'embed',
  meson.project_source_root() / 'docs/examples/embed.cpp',
  dependencies: lathe_dep,
  build_by_default: false,
)

cli_environment = {'LATHE': lathe_program.full_path(), 'LATHE_EMBED': embed_example.full_path()}
foreach page : man_pages
  cli_environment += {'LATHE_MAN_PAGE': page.full_path()}
endforeach

test(
  'cli',
  find_program('python3'),
  args: ['-B', '-m', 'unittest', 'discover', '-s', meson.current_source_dir()],
  env: cli_environment,
  depends: [lathe_program, embed_example, man_pages],
  timeout: 300,
)
