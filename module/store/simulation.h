/// Replays a trace of accesses through the real store and its eviction.
#ifndef RDFCACHE_STORE_SIMULATION_H
#define RDFCACHE_STORE_SIMULATION_H

#include "base/problem.h"

#include <rdfcache/admin.h>

typedef struct {
    uint64_t hits;
    double saved, total; ///< the cost of the hits, and of all accesses
} simulation_outcome;

rdfcache_status simulate_eviction(const char *dir, size_t policy, uint64_t entries,
                                  const rdfcache_access *trace, size_t length,
                                  simulation_outcome *outcome);

#endif
