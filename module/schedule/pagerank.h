/// PageRank over items and the links between them.
#ifndef RDFCACHE_SCHEDULE_PAGERANK_H
#define RDFCACHE_SCHEDULE_PAGERANK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint32_t from, to;
} item_link;

/// Fills `ranks`, which has `count` places and sums to 1. False if memory ran out.
/// Both ends of every link must be below `count`. A link that is given twice weighs double.
bool pagerank(size_t count, const item_link *links, size_t link_count, double *ranks);

#endif
