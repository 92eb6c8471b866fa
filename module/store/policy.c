#include "store/policy.h"

#include <math.h>
#include <strings.h>

/// The smoothing constant of Akhtar's thesis.
static const double alpha = 0.05;

/// The thesis leaves the length of a slice open. Ours grows with the cache, so that an estimate
/// halves (in 13.5 slices) over a few times as many accesses as the cache has entries.
static const double slices_per_round = 4;

/// At this pace the order is nearly LRU's, yet a costly entry still outlasts a cheap one.
static const double max_speed_up = 16;

/// The pace settles where gains over LRU are this many times the losses, and so ahead of LRU.
static const double loss_weight = 2;

static double round_length(uint64_t entries)
{
    return (double)(entries < 16 ? 16 : entries);
}

static double value_of(const demand *use)
{
    return (double)(use->cost + 1) / (double)(use->weight + 1);
}

void pace_observe(pace *p, const demand *use, access_kind kind, uint64_t count, uint64_t access,
                  uint64_t entries)
{
    bool is_new_key = use->last_access <= p->window_start && access > p->window_start;
    if (is_new_key && ++p->window_keys >= entries) {
        p->horizon = access - p->window_start;
        p->window_start = access;
        p->window_keys = 0;
    }
    double share = value_of(use) / round_length(entries);
    p->mean_value += share - p->mean_value / round_length(entries);
    uint64_t gap = access > use->last_access ? (access - use->last_access) / count : 0;
    if (kind == ACCESS_EVICTED && gap <= p->horizon)
        p->speed_up += loss_weight * share / p->mean_value;
    else if (kind == ACCESS_HIT && gap > p->horizon)
        p->speed_up -= (double)count * share / p->mean_value;
    p->speed_up = fmin(fmax(p->speed_up, 0), log(max_speed_up));
}

double slice_per_access(const pace *p, uint64_t entries)
{
    return exp(p->speed_up) * slices_per_round / round_length(entries);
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
    return use->frequency + log(value_of(use));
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
    {"benefit", rank_by_benefit, true},
    {"acr", rank_by_acr, false},
    {"lru", rank_by_recency, false},
    {"lfu", rank_by_count, false},
};

size_t policy_find(const char *name)
{
    size_t index = 0;
    while (index < POLICY_COUNT && strcasecmp(eviction_policies[index].name, name) != 0)
        index++;
    return index;
}
