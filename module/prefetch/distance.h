/// How far two queries are apart, after §4.2 of Akhtar's thesis.
#ifndef RDFCACHE_PREFETCH_DISTANCE_H
#define RDFCACHE_PREFETCH_DISTANCE_H

#include "prefetch/profile.h"

/// Remembers the distances of parts, most of which come up again and again. Start it zeroed.
typedef struct {
    /// In pairs of letters compared. Past the limit, if there is one, parts that differ and are not
    /// known are 1 apart.
    uint64_t effort, most_effort;
    struct {
        uint64_t pair;
        double distance;
    } known[1 << 12];
} distance_memo;

/// Levenshtein's distance over the length of the longer text. It adds to `effort`.
double text_distance(span a, span b, uint64_t *effort);

/// From 0 to 1: the mean distance of the parts, under the cheapest matching of the patterns. A
/// pattern counts as 1 if it has no partner, or differs from it by more than one whole part.
double query_distance(const profile *a, const profile *b, distance_memo *memo);

/// The least sum of `cost[row][column]` with one column for each row, by the Hungarian method.
/// There are no fewer columns than rows.
double cheapest_matching(double cost[][PROFILE_MAX_PATTERNS], size_t rows, size_t columns);

#endif
