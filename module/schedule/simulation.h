/// Replays a trace of changes through the real tracks and ranking.
#ifndef RDFCACHE_SCHEDULE_SIMULATION_H
#define RDFCACHE_SCHEDULE_SIMULATION_H

#include "schedule/ranking.h"

#include <rdfcache/simulate.h>

/// The metrics of Knuth and others, as docs/policies.md defines them.
typedef struct {
    uint64_t total, relevant;
    uint64_t abs_delay, max_delay;
    uint64_t abs_miss, max_miss;
    uint64_t over_budget; ///< items that cost more than a whole slot
    double stale_share;
} refresh_outcome;

/// Works only in `simulate_refresh`, whose items it looks into.
extern const refresh_policy clairvoyant_policy;

/// The items must be as <rdfcache/simulate.h> says. Fails only if memory runs out.
rdfcache_status simulate_refresh(const refresh_policy *policy, const rdfcache_trace_item *items,
                                 size_t count, uint32_t slots, double budget,
                                 refresh_outcome *outcome);

#endif
