/// The counters. A storage keeps its own since it was opened, and the folder keeps the sums.
#ifndef RDFCACHE_STORE_COUNTERS_H
#define RDFCACHE_STORE_COUNTERS_H

// The sums are stored in this order, so a new counter goes at the end.
#define COUNTERS(X)                                                                                \
    X(HITS, "hits", "queries answered from the cache")                                             \
    X(MISSES, "misses", "cacheable queries that ran on the backend")                               \
    X(BYPASSED, "bypassed", "queries that failed or could not be cached")                          \
    X(STORED, "stored", "answers and objects written to the cache")                                \
    X(INVALIDATIONS, "invalidations", "entries dropped because a write may have changed them")     \
    X(KEPT, "kept", "entries found to be untouched by the writes since their last use")            \
    X(EVICTIONS, "evictions", "entries dropped to make room")                                      \
    X(SAVED, "saved-microseconds", "what the hits took to compute")                                \
    X(OBJECT_HITS, "object-hits", "application objects found fresh")                               \
    X(OBJECT_MISSES, "object-misses", "application objects that had to be built")                  \
    X(FAILURES, "failures", "times that the cache folder could not be used")                       \
    X(REFRESHES, "refreshes", "answers and documents that the scheduler computed or fetched")      \
    X(REFRESH_CHANGES, "refresh-changes", "refreshes that found a change")                         \
    X(REQUESTS, "requests", "requests sent to the endpoint")                                       \
    X(STALE_HITS, "stale-hits", "hits that were older than cache-max-age")                         \
    X(PREFETCHES, "prefetches", "queries that were run ahead of any reader")                       \
    X(PREFETCHES_USED, "prefetches-used", "prefetched answers that were then read")                \
    X(PREFETCHES_WASTED, "prefetches-wasted", "prefetches that failed, or were dropped unread")    \
    X(DERIVED_HITS, "derived-hits", "hits that were answered from a subject's triples")

#define COUNTER_ID(id, name, help) COUNT_##id,
typedef enum {
    COUNTERS(COUNTER_ID) COUNTER_COUNT
} counter;
#undef COUNTER_ID

typedef struct {
    const char *name;
    const char *help;
} counter_info;

extern const counter_info counter_table[COUNTER_COUNT];

/// COUNTER_COUNT if there is none of that name.
counter counter_find(const char *name);

#endif
