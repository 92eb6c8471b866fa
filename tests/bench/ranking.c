// How long the scheduler takes to put its work in order.

#include "bench/bench.h"

#include "schedule/ranking.h"

#include <math.h>
#include <stdlib.h>

enum {
    ITEMS = 100000,
    REPEATS = 7,
    NOW = 4000,
};

static void fill(track *tracks, candidate *all)
{
    uint64_t seed = 1;
    for (uint32_t i = 0; i < ITEMS; i++) {
        observation seen = {.at = random_below(&seed, 1000000) / 1000.0};
        seen.cost = 1 + random_below(&seed, 100);
        track_begin(&tracks[i], &seen);
        for (unsigned n = random_below(&seed, 8); n > 0; n--) {
            seen.at += 1 + random_below(&seed, 400);
            seen.has_changed = random_below(&seed, 4) == 0;
            seen.distance = seen.has_changed ? random_below(&seed, 100) / 100.0 : 0;
            seen.size = random_below(&seed, 1000);
            track_add(&tracks[i], &seen);
        }
        all[i] = (candidate){.track = &tracks[i], .order = i, .is_due = true};
        all[i].demand = 1.0 / (1 + random_below(&seed, ITEMS));
        all[i].links = 1.0 / (1 + random_below(&seed, ITEMS));
        all[i].kind = random_below(&seed, 1000);
    }
}

/// Each run begins unsorted, which is the hard case.
static double milliseconds_to_rank(const refresh_policy *policy, track *tracks, candidate *all)
{
    double times[REPEATS];
    for (int i = 0; i < REPEATS; i++) {
        fill(tracks, all);
        uint64_t start = clock_ns();
        size_t chosen = ranking_sort(policy, all, ITEMS, NOW, ITEMS / 20.0);
        times[i] = 1000 * seconds_since(start);
        MUST(chosen == ITEMS);
    }
    return median(times, REPEATS);
}

void bench_ranking(void)
{
    track *tracks = calloc(ITEMS, sizeof *tracks);
    candidate *all = calloc(ITEMS, sizeof *all);
    MUST(tracks && all);
    report("ranking 100,000 items", milliseconds_to_rank(refresh_policies, tracks, all), "ms",
           AT_MOST, 50, refresh_policies[0].name);
    double slowest = 0;
    const char *name = "";
    for (const refresh_policy *policy = refresh_policies + 1; policy->name; policy++) {
        double time = milliseconds_to_rank(policy, tracks, all);
        name = time > slowest ? policy->name : name;
        slowest = fmax(slowest, time);
    }
    report("the same by the slowest other policy", slowest, "ms", AT_MOST, 50, name);
    free(all);
    free(tracks);
}
