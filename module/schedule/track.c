#include "schedule/track.h"

#include <math.h>
#include <string.h>

/// Evidence halves with every third change. Counted in changes, the half-life suits an item that
/// changes each second as well as one that changes each year, and a quiet item forgets nothing.
static const double weight_per_change = 0.7937005259840998;

static void add_cost(track *t, double cost)
{
    memmove(t->costs + 1, t->costs, (TRACK_COSTS - 1) * sizeof *t->costs);
    t->costs[0] = cost > 0 ? cost : 0;
    t->cost_count += t->cost_count < TRACK_COSTS;
    double sorted[TRACK_COSTS] = {0};
    for (int i = 0; i < t->cost_count; i++) {
        int place = i;
        for (; place > 0 && sorted[place - 1] > t->costs[i]; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = t->costs[i];
    }
    t->cost = sorted[(t->cost_count - 1) / 2] / 2 + sorted[t->cost_count / 2] / 2;
}

void track_begin(track *t, const observation *first)
{
    *t = (track){.refreshed_at = first->at, .size = first->size, .ttl_halved = 1, .ttl_reset = 1};
    add_cost(t, first->cost);
}

static void add_evidence(track *t, double interval, bool has_changed)
{
    t->watched += interval;
    if (!has_changed) {
        t->exposure += interval;
        return;
    }
    // The change came halfway on average, and any that followed it could not be seen.
    t->changes = t->changes * weight_per_change + 1;
    t->exposure = t->exposure * weight_per_change + interval / 2;
}

static uint8_t bounded_ttl(int ttl)
{
    return (uint8_t)(ttl < 1 ? 1 : ttl > TTL_MAX ? TTL_MAX : ttl);
}

void track_add(track *t, const observation *next)
{
    double interval = fmax(next->at - t->refreshed_at, 0);
    double distance = fmin(fmax(next->distance, 0), 1);
    bool has_changed = next->has_changed || distance > 0;
    add_evidence(t, interval, has_changed);

    // The papers know no interval under a slot, and one near 0 would outweigh all the others.
    double speed = distance / fmax(interval, 1);
    t->balance = t->balance * exp(-KNUTH_DECAY * interval) + (has_changed ? 1 : -1);
    t->dynamics = t->dynamics * exp(-DYNAMICS_DECAY * interval) + distance;
    t->pasu = t->pasu * exp(-AACP_DECAY * interval) + speed;
    t->drift += speed;

    // The sizes of two sets and their distance give the size of their symmetric difference.
    t->changed_rows = distance * ((double)t->size + next->size) / (2 - distance);
    t->ttl_halved = bounded_ttl(has_changed ? t->ttl_halved / 2 : t->ttl_halved * 2);
    t->ttl_reset = bounded_ttl(has_changed ? 1 : t->ttl_reset * 2);
    t->size = next->size;
    t->refreshed_at = next->at;
    add_cost(t, next->cost);
}
