/// Whole graphs, as the Graph Store Protocol treats them, on any backend.
///
/// A NULL `graph` is the default graph. A named graph exists while it has triples. Each call takes
/// effect whole or not at all, and fails as `update_run` does.
#ifndef RDFCACHE_UPDATE_GRAPH_H
#define RDFCACHE_UPDATE_GRAPH_H

#include "cache/cache.h"

/// Puts its triples in `result`, as result/result.h lays them out. Returns RDFCACHE_NOT_FOUND for
/// a named graph that does not exist, and RDFCACHE_TOO_LARGE past `limit` bytes.
rdfcache_status graph_read(cache *c, const char *graph, size_t limit, buffer *result, problem *why);

typedef struct {
    span body;
    const char *syntax; ///< the name of a raptor parser
    const char *base;
} graph_document;

/// Adds the document's triples, or with `replaces` writes those that differ. Nothing is fetched.
rdfcache_status graph_write(cache *c, const char *graph, const graph_document *document,
                            bool replaces, bool *did_exist, problem *why);

/// Returns RDFCACHE_NOT_FOUND for a named graph that does not exist.
rdfcache_status graph_drop(cache *c, const char *graph, problem *why);

#endif
