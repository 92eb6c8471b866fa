#include "store/policy.h"

#include <math.h>
#include <strings.h>

/// The smoothing constant of Akhtar's thesis.
static const double alpha = 0.05;

/// The thesis leaves the length of a slice open. Ours grows with the cache, so that an estimate
/// halves (in 13.5 slices) over a few times as many accesses as the cache has entries.
static const double slices_per_round = 4;

double slice_per_access(uint64_t entries)
{
    return slices_per_round / (double)(entries < 16 ? 16 : entries);
}

double demand_estimate(const demand *use, double slices)
{
    return use->accesses ? exp(use->frequency + slices * log1p(-alpha)) : 0;
}

void demand_add(demand *use, uint64_t count, uint64_t access, double slices)
{
    // E = alpha * x + (1 - alpha)^(t - t_prev) * E_prev, as a sum of two logarithms, so that
    // accesses may be counted out of order and nothing overflows.
    double added = log(alpha * (double)count) - slices * log1p(-alpha);
    double before = use->accesses ? use->frequency : -INFINITY;
    use->frequency = fmax(added, before) + log1p(exp(-fabs(added - before)));
    use->accesses += count;
    use->last_access = access > use->last_access ? access : use->last_access;
}

static double rank_by_benefit(const demand *use)
{
    return use->frequency + log((double)(use->cost + 1) / (double)(use->weight + 1));
}

static double rank_by_acr(const demand *use)
{
    return use->frequency;
}

static double rank_by_recency(const demand *use)
{
    return (double)use->last_access;
}

/// Of two entries with one count, the one used longer ago goes first.
static double rank_by_count(const demand *use)
{
    return (double)use->accesses + log2((double)use->last_access + 1) / 64;
}

const eviction_policy eviction_policies[POLICY_COUNT] = {
    {"benefit", rank_by_benefit},
    {"acr", rank_by_acr},
    {"lru", rank_by_recency},
    {"lfu", rank_by_count},
};

size_t policy_find(const char *name)
{
    size_t index = 0;
    while (index < POLICY_COUNT && strcasecmp(eviction_policies[index].name, name) != 0)
        index++;
    return index;
}
