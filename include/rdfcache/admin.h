/// Reports on a cache and upkeep of it: what the `rdfcache` command is made of.
///
/// Each report is a JSON text in `*json`, which the caller releases with `rdfcache_free`.
/// It is NULL unless the call returns RDFCACHE_OK. Later versions may add members.
#ifndef RDFCACHE_ADMIN_H
#define RDFCACHE_ADMIN_H

#include <rdfcache/rdfcache.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    RDFCACHE_THIS_STORE,   ///< the entries of the model's store
    RDFCACHE_WHOLE_FOLDER, ///< the entries of every store that shares its cache folder
} rdfcache_scope;

/// The size of the model's cache folder, and its counters summed over all who used it.
RDFCACHE_API rdfcache_status rdfcache_stats(librdf_model *model, char **json);

/// An array of entries, each with its query, patterns and counts.
RDFCACHE_API rdfcache_status rdfcache_list(librdf_model *model, rdfcache_scope scope, char **json);

/// An array of clusters of the latest queries, the largest first, each with its template.
RDFCACHE_API rdfcache_status rdfcache_clusters(librdf_model *model, rdfcache_scope scope,
                                               char **json);

/// Whether `query` would hit, what it depends on, and what invalidated it last or why it is not
/// cached. It does not run the query, and counts neither a hit nor a miss.
RDFCACHE_API rdfcache_status rdfcache_explain(librdf_model *model, librdf_query *query,
                                              char **json);

/// Removes entries, pinned ones too, and reports how many.
RDFCACHE_API rdfcache_status rdfcache_purge(librdf_model *model, rdfcache_scope scope, char **json);

/// Checks the cache file, then runs each fresh query of the model's store on the backend and
/// compares the answers. An entry that differs is removed and listed under "wrong".
RDFCACHE_API rdfcache_status rdfcache_check(librdf_model *model, char **json);

/// One request of a trace. `cost` is what a miss on it takes, in nanoseconds.
typedef struct {
    uint64_t key;
    uint64_t cost;
} rdfcache_access;

/// Replays `trace` through the store and its eviction code, in the empty scratch folder `dir`,
/// with room for `entries` answers of one size. Returns RDFCACHE_INVALID for an unknown `policy`.
RDFCACHE_API rdfcache_status rdfcache_simulate_eviction(const char *dir, const char *policy,
                                                        uint64_t entries,
                                                        const rdfcache_access *trace, size_t length,
                                                        char **json);

#ifdef __cplusplus
}
#endif

#endif
