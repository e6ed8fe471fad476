sources += files(
  'arena.cpp',
  'blocks.cpp',
  'budget.cpp',
  'stack_guard.cpp',
)
