/// Refresh policies: pure functions of the items' tracks and the time.
#ifndef RDFCACHE_SCHEDULE_RANKING_H
#define RDFCACHE_SCHEDULE_RANKING_H

#include "schedule/track.h"

#include <stddef.h>

typedef struct {
    const track *track;
    void *item;     ///< the caller's
    double demand;  ///< above 0; only its ratio to the others' counts
    double links;   ///< its PageRank among the items
    uint64_t kind;  ///< the same for items that may change alike; 0 if not known
    uint32_t order; ///< settles ties
    bool is_due;    ///< if not, it only informs the others' ranks
    bool is_stale;  ///< known to need a refresh: it was written to, or is about to expire
    bool costs_one; ///< the budget counts requests, whatever time they take
    double rank;    ///< set by `ranking_sort`; higher is more urgent, and it may be infinite
    double age;     ///< set by `ranking_sort`
} candidate;

typedef struct {
    const char *name;
    const char *help;
    bool needs_links;
    bool is_selective; ///< it leaves out a candidate whose rank is below 0

    // One of these is set.
    double (*rank)(const candidate *c);
    void (*rank_all)(candidate *all, size_t count, double budget);
} refresh_policy;

/// The first is the default, and a row with no name ends it.
extern const refresh_policy refresh_policies[];

/// Ignores case. NULL if there is none of that name.
const refresh_policy *refresh_policy_find(const char *name);

/// Moves the due candidates that the policy would refresh at `now` to the front, the most urgent
/// first, and returns how many they are. `budget` is what one slot may spend.
size_t ranking_sort(const refresh_policy *policy, candidate *all, size_t count, double now,
                    double budget);

/// Above 0, so that it can divide. Among items that cost nothing, the other factors still count.
static inline double candidate_cost(const candidate *c)
{
    return c->track->cost > 1e-12 ? c->track->cost : 1e-12;
}

#endif
