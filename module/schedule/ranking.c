#include "schedule/ranking.h"

#include "schedule/adaptive.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

static double rank_by_age(const candidate *c)
{
    return c->age;
}

/// This and the next are minus the logarithm of the paper's ranks, which soon underflow.
static double rank_shortest_first(const candidate *c)
{
    return KNUTH_DECAY * c->age - log(candidate_cost(c));
}

static double rank_longest_first(const candidate *c)
{
    return KNUTH_DECAY * c->age + log(candidate_cost(c));
}

static double rank_by_balance(const candidate *c)
{
    return c->track->balance * exp(-KNUTH_DECAY * c->age);
}

static double rank_by_dynamics(const candidate *c)
{
    return c->track->dynamics * exp(-DYNAMICS_DECAY * c->age);
}

/// What a slot had no room for is further overdue in the next, and so goes first there.
static double rank_by_halved_ttl(const candidate *c)
{
    return c->is_stale ? INFINITY : c->age - c->track->ttl_halved;
}

static double rank_by_reset_ttl(const candidate *c)
{
    return c->is_stale ? INFINITY : c->age - c->track->ttl_reset;
}

static double rank_by_pasu(const candidate *c)
{
    return c->track->pasu * exp(-AACP_DECAY * c->age);
}

static double rank_by_size(const candidate *c)
{
    return c->track->size;
}

static double rank_by_links(const candidate *c)
{
    return c->links;
}

static double rank_by_changed_rows(const candidate *c)
{
    return c->track->changed_rows;
}

static double rank_by_drift(const candidate *c)
{
    return c->track->drift;
}

const refresh_policy refresh_policies[] = {
    {"adaptive", "the most staleness saved for the cost", .rank_all = adaptive_rank},
    {"pasu", "the most change of late", .rank = rank_by_pasu},
    {"round-robin", "each in turn", .rank = rank_by_age},
    {"sjf", "the shortest job, with aging", .rank = rank_shortest_first},
    {"ljf", "the longest job, with aging", .rank = rank_longest_first},
    {"change-rate", "the most often changed of late", .rank = rank_by_balance},
    {"dynamics-jaccard", "the greatest distances of late", .rank = rank_by_dynamics},
    {"ttl", "when a lifetime ends, which a change halves", .is_selective = true,
     .rank = rank_by_halved_ttl},
    {"ttl-reset", "when a lifetime ends, which a change resets", .is_selective = true,
     .rank = rank_by_reset_ttl},
    {"age", "the oldest", .rank = rank_by_age},
    {"size", "the largest", .rank = rank_by_size},
    {"pagerank", "the most linked to", .needs_links = true, .rank = rank_by_links},
    {"change-ratio", "the most rows changed last time", .rank = rank_by_changed_rows},
    {"thesis-change-rate", "the most change ever", .rank = rank_by_drift},
    {0},
};

const refresh_policy *refresh_policy_find(const char *name)
{
    for (const refresh_policy *policy = refresh_policies; policy->name; policy++)
        if (strcasecmp(policy->name, name) == 0)
            return policy;
    return NULL;
}

static int compare_urgency(const void *left, const void *right)
{
    const candidate *a = left, *b = right;
    if (a->rank != b->rank)
        return a->rank > b->rank ? -1 : 1;
    if (a->age != b->age)
        return a->age > b->age ? -1 : 1;
    return (a->order > b->order) - (a->order < b->order);
}

size_t ranking_sort(const refresh_policy *policy, candidate *all, size_t count, double now,
                    double budget)
{
    for (size_t i = 0; i < count; i++) {
        candidate *c = &all[i];
        c->age = now > c->track->refreshed_at ? now - c->track->refreshed_at : 0;
        c->rank = policy->rank ? policy->rank(c) : 0;
    }
    if (policy->rank_all)
        policy->rank_all(all, count, budget);
    size_t chosen = 0;
    for (size_t i = 0; i < count; i++) {
        if (!all[i].is_due || (policy->is_selective && all[i].rank < 0))
            continue;
        candidate other = all[chosen];
        all[chosen++] = all[i];
        all[i] = other;
    }
    if (chosen > 1)
        qsort(all, chosen, sizeof *all, compare_urgency);
    return chosen;
}
