/// Replays a trace of changes through the refresh policies, a log through the predictor, or a
/// stream through its policies, with no store.
///
/// A report is a JSON text in `*json`, which the caller releases with `rdfcache_free`.
/// It is NULL unless the call returns RDFCACHE_OK. Later versions may add members.
#ifndef RDFCACHE_SIMULATE_H
#define RDFCACHE_SIMULATE_H

#include <rdfcache/rdfcache.h>

#ifdef __cplusplus
extern "C" {
#endif

/// A policy of the simulation only: it sees the trace, and refreshes only what has changed.
#define RDFCACHE_CLAIRVOYANT "clairvoyant"

typedef struct {
    uint32_t slot;
    double distance; ///< Jaccard's, from 0 to 1
} rdfcache_trace_change;

/// Its numbers are finite, and none is below 0. Those from `size` on may be left 0.
typedef struct {
    double cost; ///< of one refresh, in the unit of the budget
    double demand;
    const rdfcache_trace_change *changes; ///< in rising order of slot, no two in one
    size_t change_count;
    uint32_t size;         ///< rows or triples; 0 counts as 1
    uint64_t kind;         ///< the same for items that may change alike
    const uint32_t *links; ///< the indexes of the items that it links to
    size_t link_count;
} rdfcache_trace_item;

/// The name of each policy that can be simulated, the default first, and NULL after the last.
RDFCACHE_API const char *rdfcache_refresh_policy_name(size_t index);

/// Runs `slots` slots that may each spend `budget`, which may be infinite. Every item is fresh
/// before slot 0, and changes after the last slot are ignored. Returns RDFCACHE_INVALID for an
/// unknown `policy`, an empty trace, or an item that breaks the rules above.
RDFCACHE_API rdfcache_status rdfcache_simulate_refresh(const char *policy,
                                                       const rdfcache_trace_item *items,
                                                       size_t count, uint32_t slots, double budget,
                                                       char **json);

typedef struct {
    uint64_t client; ///< any number that tells it from the others
    const char *text;
} rdfcache_logged_query;

/// Replays the log as an endpoint's cache would see it with cache-prefetch, if it had room for all
/// and time between any two queries. Returns RDFCACHE_INVALID for an empty log or a NULL text.
RDFCACHE_API rdfcache_status rdfcache_simulate_prefetch(const rdfcache_logged_query *log,
                                                        size_t count, char **json);

typedef struct {
    const char *policy; ///< one of <rdfcache/stream.h>, or RDFCACHE_CLAIRVOYANT; NULL is ibm
    const char *setup; ///< gao, gao-aggregate, gao-varying, gao-bursts or dehghanzadeh; NULL is gao
    uint64_t seed;
    uint32_t budget; ///< requests a slide
    int learns;      ///< if 0, the policy is told when each element changes
} rdfcache_stream_trial;

/// Runs a paper's synthetic stream. Returns RDFCACHE_INVALID for an unknown name.
RDFCACHE_API rdfcache_status rdfcache_simulate_stream(const rdfcache_stream_trial *trial,
                                                      char **json);

#ifdef __cplusplus
}
#endif

#endif
