# The program sees only the library's public headers.
lathe_program = executable(
  'lathe',
  'about.cpp',
  'batch.cpp',
  'console.cpp',
  'context.cpp',
  'depfile.cpp',
  'exit_status.cpp',
  'heap.cpp',
  'inspect_files.cpp',
  'main.cpp',
  'operand.cpp',
  'option_table.cpp',
  'options.cpp',
  'paths.cpp',
  'query.cpp',
  'spool.cpp',
  'svrl.cpp',
  'transform_files.cpp',
  'transformation.cpp',
  'tree_dump.cpp',
  'watcher.cpp',
  # Plugins use the program's copy of the library.
  dependencies: [lathe_dep.as_link_whole(), threads],
  export_dynamic: true,
  cpp_pch: standard_pch,
  build_by_default: standalone,
  install: standalone,
)
meson.override_find_program('lathe', lathe_program)
if not standalone
  subdir_done()
endif

install_data('lathe.bash', rename: 'lathe', install_dir: get_option('datadir') / 'bash-completion/completions')
if get_option('xsltproc_link')
  install_symlink('xsltproc', pointing_to: 'lathe', install_dir: get_option('bindir'))
endif

man_pages = []
docbook_to_man = '/usr/share/xml/docbook/stylesheet/docbook-xsl/manpages/docbook.xsl'
if import('fs').exists(docbook_to_man) and meson.can_run_host_binaries()
  man_pages += custom_target(
    input: 'lathe.1.xml',
    output: 'lathe.1',
    command: [
      lathe_program, '--compat', '--output', '@OUTPUT@',
      '--param', 'man.output.quietly', '1',
      '--param', 'refentry.meta.get.quietly', '1',
      '--param', 'man.authors.section.enabled', '0',
      docbook_to_man, '@INPUT@',
    ],
    install: true,
    install_dir: get_option('mandir') / 'man1',
  )
endif
