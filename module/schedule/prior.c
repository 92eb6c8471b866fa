#include "schedule/prior.h"

#include <math.h>

/// At the upper bound the prior weighs as much as the few changes that a track remembers, so an
/// item that is unlike all the others can still show it.
static const double min_shape = 1e-4, max_shape = 4;

/// Keeps a rate finite when no time has passed.
static const double instant = 1e-9;

/// Poisson counts with gamma rates are 0 with probability (1 + mean / shape)^-shape, which falls as
/// the shape grows. Unlike the variance, the share of zeros is not swayed by a few busy items.
static double shape_for(double mean_count, double zero_share)
{
    double low = min_shape, high = max_shape;
    for (int i = 0; i < 20; i++) {
        double shape = sqrt(low * high);
        if (exp(-shape * log1p(mean_count / shape)) >= zero_share)
            low = shape;
        else
            high = shape;
    }
    return low;
}

void prior_learn(prior *p, const candidate *all, size_t count)
{
    *p = (prior){0};
    double changes = 0, exposure = instant, oldest = 0;
    double watched = 0, watched_changes = 0, watched_in_vain = 0;
    for (size_t i = 0; i < count; i++) {
        const track *t = all[i].track;
        changes += t->changes;
        exposure += t->exposure;
        oldest = all[i].age > oldest ? all[i].age : oldest;
        // An item that has only just come has not changed, and that says nothing.
        watched += t->watched;
        watched_changes += t->watched * t->changes;
        watched_in_vain += t->changes > 0 ? 0 : t->watched;
        if (all[i].kind) {
            p->kinds[all[i].kind % PRIOR_KINDS].changes += t->changes;
            p->kinds[all[i].kind % PRIOR_KINDS].exposure += t->exposure;
        }
    }
    // Half a change, as in Jeffreys's prior, over the only time span that is known at the start.
    p->mean = (changes + 0.5) / (exposure + oldest);
    p->shape =
        watched > 0 ? shape_for(watched_changes / watched, watched_in_vain / watched) : max_shape;
}

static double posterior(double shape, double mean, double changes, double exposure)
{
    return (shape + changes) / (shape / mean + exposure);
}

double prior_rate(const prior *p, const candidate *c)
{
    const track *t = c->track;
    double mean = p->mean;
    if (c->kind) {
        // Only the others of its kind, or the item's own evidence would count twice.
        double changes = p->kinds[c->kind % PRIOR_KINDS].changes - t->changes;
        double exposure = p->kinds[c->kind % PRIOR_KINDS].exposure - t->exposure;
        mean = posterior(max_shape, mean, changes, exposure);
    }
    return posterior(p->shape, mean, t->changes, t->exposure);
}
