sources += files(
  'elaborate.cpp',
  'infer.cpp',
  'lower.cpp',
  'plan.cpp',
  'plan_caches.cpp',
  'plan_joins.cpp',
  'plan_loops.cpp',
  'resolve.cpp',
  'simplify.cpp',
)
