/// What the refreshes of one item have shown, in a fixed size. Times are in slots.
#ifndef RDFCACHE_SCHEDULE_TRACK_H
#define RDFCACHE_SCHEDULE_TRACK_H

#include <stdbool.h>
#include <stdint.h>

/// How fast a past refresh loses weight, per slot. The first two are those of Knuth and others.
#define KNUTH_DECAY 0.5
#define DYNAMICS_DECAY 1.0
#define AACP_DECAY (0.6931471805599453 / 32) ///< a half-life of 32 slots

enum {
    TRACK_COSTS = 5, ///< the cost is the median of this many runs
    TTL_MAX = 32,    ///< of the limits that Knuth and others tried, the one with the least delay
};

typedef struct {
    double at;
    double cost;      ///< in the unit of the budget
    double distance;  ///< Jaccard's
    bool has_changed; ///< also when only the order did, and the distance is 0
    uint32_t size;    ///< rows or triples
} observation;

typedef struct {
    double refreshed_at;
    double cost; ///< the estimate for the next refresh

    // The evidence for a rate of change. Each change lowers the weight of all before it.
    double changes;
    double exposure; ///< the time in which a change could have come, and had not yet
    double watched;  ///< the time from the first answer to the last, unweighted

    // Sums over all refreshes, with the weights that they had at `refreshed_at`.
    double balance;  ///< of 1 for a change and -1 for none
    double dynamics; ///< of distances
    double pasu;     ///< of distances per slot
    double drift;    ///< the same, unweighted

    double changed_rows; ///< added or removed, at the last refresh
    uint32_t size;
    uint8_t ttl_halved, ttl_reset;
    uint8_t cost_count;
    double costs[TRACK_COSTS]; ///< the latest first
} track;

/// Begins with an item's first answer, of which only `at`, `cost` and `size` count.
void track_begin(track *t, const observation *first);

/// An observation that is dated before the last, as after a clock is set back, counts as made
/// right after it.
void track_add(track *t, const observation *next);

#endif
