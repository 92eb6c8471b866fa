module_include = [public_include, include_directories('.')]
jansson = dependency('jansson')
maths = cc.find_library('m')
base_deps = rdf_deps + [dependency('libxxhash')]
core_deps = base_deps + [
  jansson, maths, dependency('lmdb'), dependency('inih'), dependency('sqlite3'),
  dependency('libcurl', version: '>= 7.87'), dependency('libxml-2.0'), dependency('zlib'),
  dependency('threads'), cc.find_library('dl', required: false),
]
# The clients of these two are loaded when a store needs them.
foreach client : ['libpq', 'libmariadb']
  core_deps += dependency(client, include_type: 'system').partial_dependency(compile_args: true,
    includes: true)
endforeach
cc.has_header('uthash.h', required: true)

# The command uses these too. They keep no state that two copies could disagree on.
base = static_library('base',
  'base/buffer.c', 'base/digest.c', 'base/memo.c', 'base/problem.c', 'base/quantity.c',
  'base/table.c', 'base/text.c',
  include_directories: module_include, dependencies: base_deps, gnu_symbol_visibility: 'hidden')

embed = [find_program('python3'), files('../build/embed.py'), '@OUTPUT@']
scripts = []
script_pairs = []
foreach type : ['mysql', 'postgresql', 'sqlite']
  foreach name : ['indexes', 'install', 'read-changes', 'read-state', 'read-status', 'uninstall']
    script = files('../sql' / type / name + '.sql')
    scripts += script
    script_pairs += [type + '_' + name.underscorify(), script]
  endforeach
endforeach
built_in_scripts = custom_target('scripts.c', output: 'scripts.c', depend_files: scripts,
  command: embed + ['origin/scripts.h'] + script_pairs)

core_sources = files(
  'base/internals.c',
  'query/dialect.c', 'query/key.c', 'query/keywords.c', 'query/lexer.c', 'query/normalizer.c',
  'query/outline.c', 'query/pattern.c', 'query/planner.c', 'query/remote.c', 'query/rules.c',
  'query/scanner.c', 'query/spelling.c', 'query/star.c', 'query/survey.c', 'query/term.c',
  'result/characteristic.c', 'result/compare.c', 'result/derive.c', 'result/graph.c',
  'result/grid.c', 'result/json.c', 'result/mapping.c', 'result/markup.c', 'result/numbering.c',
  'result/pairing.c', 'result/partition.c', 'result/quiet.c', 'result/reading.c',
  'result/response.c', 'result/result.c', 'result/sketch.c', 'result/spelling_out.c',
  'result/turtle.c', 'result/web.c', 'result/writer.c', 'result/xml.c',
  'store/audit.c', 'store/counters.c', 'store/datafile.c', 'store/entries.c', 'store/folder.c',
  'store/links.c', 'store/policy.c', 'store/records.c', 'store/refreshes.c', 'store/simulation.c',
  'origin/address.c', 'origin/backoff.c', 'origin/bdb.c', 'origin/bookmark.c', 'origin/capture.c',
  'origin/catchup.c', 'origin/change.c', 'origin/client_library.c', 'origin/cuts.c',
  'origin/database.c', 'origin/dialect_mysql.c', 'origin/dialect_postgresql.c',
  'origin/dialect_sqlite.c', 'origin/document.c', 'origin/endpoint.c', 'origin/feed.c',
  'origin/fingerprint.c', 'origin/forest.c', 'origin/graph_list.c', 'origin/history.c',
  'origin/http.c', 'origin/identity.c', 'origin/installer.c', 'origin/literals.c',
  'origin/memory.c', 'origin/origin.c', 'origin/plain_storage.c', 'origin/quote.c',
  'origin/server.c', 'origin/sql_server.c', 'origin/sqlite.c', 'origin/transfer.c',
  'origin/unlocked.c',
  'validity/graphs.c', 'validity/join.c', 'validity/judge.c', 'validity/merge.c',
  'validity/search.c',
  'cache/cache.c', 'cache/concept.c', 'cache/config.c', 'cache/duties.c', 'cache/journey.c',
  'cache/lookup.c', 'cache/measure.c', 'cache/modules.c', 'cache/objects.c', 'cache/options.c',
  'cache/remote.c', 'cache/remote_storage.c',
  'schedule/adaptive.c', 'schedule/agenda.c', 'schedule/job.c', 'schedule/mentions.c',
  'schedule/mirror.c', 'schedule/pagerank.c', 'schedule/planning.c', 'schedule/prior.c',
  'schedule/ranking.c', 'schedule/running.c', 'schedule/scheduler.c', 'schedule/simulation.c',
  'schedule/track.c', 'schedule/watch.c',
  'update/block.c', 'update/calls.c', 'update/cursor.c', 'update/edit.c', 'update/fetching.c',
  'update/forward.c', 'update/graph.c', 'update/lacking.c', 'update/lens.c', 'update/load.c',
  'update/parser.c', 'update/remote_graph.c', 'update/request.c', 'update/rewrite.c',
  'update/tokens.c', 'update/update.c', 'update/view.c', 'update/where.c',
  'prefetch/clusters.c', 'prefetch/concepts.c', 'prefetch/distance.c', 'prefetch/predictor.c',
  'prefetch/prefetcher.c', 'prefetch/profile.c', 'prefetch/replay.c', 'prefetch/rule_book.c',
  'prefetch/sequel.c', 'prefetch/shape.c',
  'stream/choice.c', 'stream/engine.c', 'stream/local_view.c', 'stream/originals.c',
  'stream/plain.c', 'stream/request.c', 'stream/rhythm.c', 'stream/rsp.c', 'stream/rsp_service.c',
  'stream/simulation.c', 'stream/window.c', 'stream/window_answer.c', 'stream/window_join.c',
  'stream/window_solve.c',
  'redland/admin.c', 'redland/announce.c', 'redland/api.c', 'redland/cluster_report.c',
  'redland/deadline.c', 'redland/evaluate.c', 'redland/explain.c', 'redland/features.c',
  'redland/hook.c', 'redland/live.c', 'redland/maintain.c', 'redland/readers.c',
  'redland/rebuild.c', 'redland/recorder.c', 'redland/replay.c', 'redland/report.c',
  'redland/shadow.c', 'redland/shift.c', 'redland/simulate.c', 'redland/sql.c', 'redland/storage.c',
  'redland/stream.c', 'redland/twin.c', 'redland/update.c', 'redland/upkeep.c', 'redland/worker.c',
  'redland/writers.c',
  'service/query.c', 'service/reading.c', 'service/report.c', 'service/service.c',
  'service/stamp.c', 'service/turns.c', 'service/writing.c',
)
core = static_library('core', core_sources, built_in_scripts,
  include_directories: module_include, dependencies: core_deps, gnu_symbol_visibility: 'hidden')

# Redland unloads modules before it frees the queries that point into them.
never_unload = ['-Wl,-z,nodelete']
library = shared_library('rdfcache',
  link_whole: [base, core], dependencies: core_deps, link_args: never_unload,
  version: meson.project_version(), soversion: '0', install: true)
library_dep = declare_dependency(link_with: library, include_directories: public_include,
  dependencies: rdf_deps)

library_dir = get_option('prefix') / get_option('libdir')
module_dir = get_option('moduledir')
if module_dir == ''
  is_system_wide = get_option('prefix') in ['/usr', '/usr/local']
  module_dir = is_system_wide ? redland_module_dir : library_dir / 'redland'
endif
rpath = get_option('prefix') == '/usr' ? '' : library_dir

plugin = shared_module('rdf_storage_cache', 'redland/plugin.c',
  dependencies: [library_dep, cc.find_library('ltdl')], link_args: never_unload,
  gnu_symbol_visibility: 'hidden', install: true, install_dir: module_dir, install_rpath: rpath)
plugin_dir = meson.current_build_dir()

page = custom_target('page.c', input: ['server/status.html', 'server/status.js'], output: 'page.c',
  command: embed + ['server/page.h', 'status_page', '@INPUT0@', 'status_script', '@INPUT1@'])

command = executable('rdfcache',
  'server/answer.c', 'server/clients.c', 'server/description.c', 'server/exchange.c',
  'server/flight.c', 'server/form.c', 'server/graphs.c', 'server/guard.c', 'server/kept.c',
  'server/lane.c', 'server/listener.c', 'server/media.c', 'server/reply.c', 'server/reports.c',
  'server/routes.c', 'server/server.c', 'server/sparql.c', 'server/streams.c',
  'cli/arguments.c', 'cli/data.c', 'cli/events.c', 'cli/main.c', 'cli/maintain.c', 'cli/number.c',
  'cli/print.c', 'cli/query.c', 'cli/query_log.c', 'cli/serve.c', 'cli/simulate.c',
  'cli/simulate_eviction.c', 'cli/simulate_prefetch.c', 'cli/simulate_refresh.c',
  'cli/simulate_stream.c', 'cli/sql.c', 'cli/stream.c', 'cli/trace.c', 'cli/update.c', 'cli/warm.c',
  'cli/workspace.c',
  include_directories: module_include, sources: page, link_with: base,
  dependencies: base_deps + [library_dep, jansson, maths, dependency('liblzma'), dependency('zlib'),
    dependency('libmicrohttpd', version: '>= 0.9.75'), dependency('threads')],
  install: true, install_rpath: rpath)

import('pkgconfig').generate(name: 'rdfcache', description: 'A SPARQL result cache for Redland',
  libraries: [library] + (rpath == '' ? [] : ['-Wl,-rpath,${libdir}']),
  requires: ['redland', 'raptor2', 'rasqal'],
  variables: ['moduledir=' + module_dir])
