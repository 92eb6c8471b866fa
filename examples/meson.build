examples = [
  executable('demo', 'demo.c', dependencies: rdf_deps),
  executable('page', 'page.c', dependencies: library_dep),
]
