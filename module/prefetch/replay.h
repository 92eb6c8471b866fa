/// Replays a log through the predictor, with a cache that forgets nothing and time to spare.
#ifndef RDFCACHE_PREFETCH_REPLAY_H
#define RDFCACHE_PREFETCH_REPLAY_H

#include <rdfcache/simulate.h>

typedef struct {
    uint64_t hits, hits_without; ///< with prefetching, and with none
    uint64_t prefetches, used;
} replay_outcome;

rdfcache_status replay_log(const rdfcache_logged_query *log, size_t count, replay_outcome *out);

#endif
