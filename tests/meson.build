test_include = module_include + [include_directories('.')]
harness = static_library('harness', 'support/harness.c',
  include_directories: test_include, dependencies: base_deps, link_with: base)
harness_dep = declare_dependency(link_with: harness, include_directories: test_include, dependencies: base_deps)
random = executable('random', 'conformance/random.c', 'conformance/generator.c', dependencies: [harness_dep, library_dep])
