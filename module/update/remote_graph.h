/// An endpoint's graphs, read and written by way of SPARQL. A NULL `graph` is the default graph.
#ifndef RDFCACHE_UPDATE_REMOTE_GRAPH_H
#define RDFCACHE_UPDATE_REMOTE_GRAPH_H

#include "cache/cache.h"
#include "result/grid.h"

/// Asks the endpoint, whatever is cached. `out` starts zeroed, and ends as a finished result.
rdfcache_status remote_graph_read(cache *c, const char *graph, result_writer *out, problem *why);

/// The default graph always exists, and a named one while it has triples.
rdfcache_status remote_graph_exists(cache *c, const char *graph, bool *exists, problem *why);

/// Sends at most one request. With `replaces`, it empties the graph first.
rdfcache_status remote_graph_write(cache *c, const char *graph, const grid *triples, bool replaces,
                                   problem *why);

#endif
