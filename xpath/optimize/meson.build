sources += files(
  'elaborate.cpp',
  'infer.cpp',
  'lower.cpp',
  'plan.cpp',
  'resolve.cpp',
  'simplify.cpp',
)
