#include "schedule/pagerank.h"

#include <math.h>
#include <stdlib.h>

static const double damping = 0.85;

/// Each step shrinks the error by the damping at least, so this takes at most 132 of them.
static const double tolerance = 1e-9;

typedef struct {
    size_t out_degree;
    double inflow;
} node;

/// Returns how far the ranks moved.
static double step(node *nodes, size_t count, const item_link *links, size_t link_count,
                   double *ranks)
{
    // An item that links to nothing gives its rank to all.
    double spread = 1 - damping;
    for (size_t i = 0; i < count; i++) {
        nodes[i].inflow = 0;
        spread += nodes[i].out_degree ? 0 : damping * ranks[i];
    }
    for (size_t i = 0; i < link_count; i++)
        nodes[links[i].to].inflow += ranks[links[i].from] / (double)nodes[links[i].from].out_degree;
    double moved = 0;
    for (size_t i = 0; i < count; i++) {
        double rank = spread / (double)count + damping * nodes[i].inflow;
        moved += fabs(rank - ranks[i]);
        ranks[i] = rank;
    }
    return moved;
}

bool pagerank(size_t count, const item_link *links, size_t link_count, double *ranks)
{
    if (!count)
        return true;
    node *nodes = calloc(count, sizeof *nodes);
    if (!nodes)
        return false;
    for (size_t i = 0; i < link_count; i++)
        nodes[links[i].from].out_degree++;
    for (size_t i = 0; i < count; i++)
        ranks[i] = 1 / (double)count;
    while (step(nodes, count, links, link_count, ranks) > tolerance)
        continue;
    free(nodes);
    return true;
}
