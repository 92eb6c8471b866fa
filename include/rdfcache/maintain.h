/// Work ahead of the readers: refreshing entries, watching queries and mirroring documents.
///
/// The caveats of <rdfcache/rdfcache.h> hold. All of this runs inside `rdfcache_maintain`, or by
/// itself if the option cache-maintenance is `thread` or `eager`.
#ifndef RDFCACHE_MAINTAIN_H
#define RDFCACHE_MAINTAIN_H

#include <rdfcache/rdfcache.h>

#ifdef __cplusplus
extern "C" {
#endif

/// A member that is 0 sets no bound.
typedef struct {
    uint64_t nanoseconds;
    uint64_t requests; ///< queries run on the backend or the endpoint, and documents fetched
} rdfcache_budget;

typedef struct {
    uint64_t kept;      ///< entries that were found to be right as they are
    uint64_t refreshed; ///< answers computed, and documents fetched
    uint64_t changed;   ///< those of them that differed
    uint64_t failed;    ///< the logger is told why
    uint64_t pending;   ///< what was due and is left for another call
} rdfcache_progress;

/// Does the work that is due, the most urgent first, until it is done or the budget is spent.
/// A NULL `budget` is the option cache-budget. `progress` may be NULL.
///
/// While a thread maintains the cache, this only writes the documents that it has fetched.
RDFCACHE_API rdfcache_status rdfcache_maintain(librdf_model *model, const rdfcache_budget *budget,
                                               rdfcache_progress *progress);

/// An RDF term that belongs to no world. What it does not have is NULL.
typedef struct {
    librdf_node_type type; ///< LIBRDF_NODE_TYPE_UNKNOWN if it is unbound
    const char *value, *language, *datatype;
} rdfcache_term;

/// It lives until the callback returns. Later versions may add to the end.
///
/// A graph has the columns subject, predicate and object, and a boolean the one column boolean.
/// If no row is added or removed, the order under ORDER BY has changed.
typedef struct {
    const char *name; ///< of the watch
    const char *json; ///< all of this as one line, with no line end
    int is_first;     ///< the first result, with each of its rows as added
    size_t columns;
    const char *const *names;
    size_t added_count, removed_count;
    const rdfcache_term *added, *removed; ///< row after row
} rdfcache_change;

/// With cache-maintenance='thread' it is called on that thread, where it must not use the host's
/// world, nor wait for a lock that is held while the model is freed or a watch is ended.
typedef void (*rdfcache_listener)(void *data, const rdfcache_change *change);

/// Keeps the query's answer fresh, and tells `listener` the first result and then each change.
/// It copies the name and the query. Returns RDFCACHE_INVALID if the name is in use, or the query
/// is for a local store and cannot be parsed.
RDFCACHE_API rdfcache_status rdfcache_watch(librdf_model *model, const char *name,
                                            librdf_query *query, rdfcache_listener listener,
                                            void *data);

/// Once this returns, the watch's listener is not called again.
RDFCACHE_API rdfcache_status rdfcache_unwatch(librdf_model *model, const char *name);

/// Sets the listener for the watches that have neither one of their own nor an output file, as
/// those of a config file may. Each then begins again with its first result.
/// Returns RDFCACHE_NOT_FOUND, with the listener set, if there is no watch of any kind yet.
RDFCACHE_API rdfcache_status rdfcache_listen(librdf_model *model, rdfcache_listener listener,
                                             void *data);

/// Keeps the named graph `graph` equal to the RDF document `source`, a URL or a file. Whatever
/// else the graph holds is removed. A NULL `graph` is the document's URL, and a NULL `syntax` is
/// guessed. It is fetched at most once in `interval` nanoseconds; 0 is cache-refresh-after.
///
/// It fetches and writes the document before it returns, so it is a write like any other. If that
/// fails with RDFCACHE_UNREACHABLE, RDFCACHE_REFUSED or RDFCACHE_INCOMPLETE, the graph is as it was
/// and the mirror stays, to be tried again.
RDFCACHE_API rdfcache_status rdfcache_mirror(librdf_model *model, const char *source,
                                             const char *graph, const char *syntax,
                                             uint64_t interval);

/// The graph keeps its triples.
RDFCACHE_API rdfcache_status rdfcache_unmirror(librdf_model *model, const char *graph);

#ifdef __cplusplus
}
#endif

#endif
