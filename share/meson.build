data_dir = get_option('datadir')
install_data('rdfcache.ini', install_dir: data_dir / 'rdfcache')
install_data('completion.bash', rename: 'rdfcache',
  install_dir: data_dir / 'bash-completion/completions')

# The man pages are made from the manual, and from the command's help.
lowdown = find_program('lowdown', required: get_option('man'))
foreach page, source : lowdown.found() ? {
  'rdfcache.1': ['command.md', 'cache SPARQL results, and serve them', command],
  'rdfcache.ini.5': ['options.md', 'options and config file of rdfcache'],
  'rdfcache.7': ['redland.md', 'SPARQL cache for Redland programs'],
} : {}
  custom_target(page, output: page, input: '../docs' / source[0],
    command: [find_program('python3'), files('../build/man.py'), lowdown, meson.project_version(),
      '@INPUT@', '@OUTPUT@', source[1], source.get(2, [])],
    install: true, install_dir: get_option('mandir') / 'man' + page.split('.')[-1])
endforeach
