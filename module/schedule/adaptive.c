#include "schedule/adaptive.h"

#include "schedule/prior.h"

#include <math.h>

/// A change waits at most this many times as long as under round robin. The promise is 4: the rest
/// is slack for slots that costly items leave part empty.
static const double patience = 3.5;

/// Items that came together reach the ceiling together. With the whole budget, they would shut out
/// the popular ones for most of a round.
static const double ceiling_share = 0.5;

enum {
    AGE_BANDS = 256 ///< they stand in for a second sort, by age
};

static double price(const candidate *c)
{
    return c->costs_one ? 1 : candidate_cost(c);
}

double staleness_saved(double rate, double age)
{
    double x = rate * age;
    // For a small x the two terms cancel, and the series is both exact enough and faster.
    if (x < 1e-2)
        return x * age * (0.5 - x / 3 + x * x / 8);
    double unchanged = exp(-x);
    return (1 - unchanged) / rate - age * unchanged;
}

/// A stale item's age does not say how long it has waited, and a reader never gets its old answer.
static bool is_under_ceiling(const candidate *c)
{
    return c->is_due && !c->is_stale;
}

/// Band 0 holds the items that have the least time left, or none.
static size_t band_of(const candidate *c, double ceiling)
{
    return c->age < ceiling ? (size_t)((1 - c->age / ceiling) * (AGE_BANDS - 1)) : 0;
}

/// How much of the oldest work must be done in this slot, if the later slots are to finish each
/// band in time with `pace` apiece.
static double arrears(const double *band_costs, double ceiling, double pace)
{
    double ahead = 0, most = 0;
    for (size_t band = 0; band < AGE_BANDS; band++) {
        ahead += band_costs[band];
        double slots_left = floor(ceiling * (double)band / (AGE_BANDS - 1));
        most = fmax(most, ahead - pace * slots_left);
    }
    return most;
}

static void enforce_ceiling(candidate *all, size_t count, double budget)
{
    double total = 0;
    for (size_t i = 0; i < count; i++)
        total += price(&all[i]);
    double round = total / budget;
    if (!(round > 1) || isinf(round))
        return;
    // A change that is found in its own slot has not waited, hence the two ones.
    double ceiling = 1 + patience * (round - 1);
    double band_costs[AGE_BANDS] = {0};
    for (size_t i = 0; i < count; i++)
        if (is_under_ceiling(&all[i]))
            band_costs[band_of(&all[i], ceiling)] += price(&all[i]);

    double pace = ceiling_share * budget;
    double quota = fmin(arrears(band_costs, ceiling, pace), pace);
    size_t last = 0;
    for (; last < AGE_BANDS - 1 && band_costs[last] < quota; last++)
        quota -= band_costs[last];
    for (size_t i = 0; i < count; i++) {
        size_t band = is_under_ceiling(&all[i]) ? band_of(&all[i], ceiling) : AGE_BANDS;
        if (band < last || (band == last && quota > 0))
            all[i].rank = INFINITY;
        if (band == last)
            quota -= price(&all[i]);
    }
}

void adaptive_rank(candidate *all, size_t count, double budget)
{
    prior expected;
    prior_learn(&expected, all, count);
    for (size_t i = 0; i < count; i++) {
        candidate *c = &all[i];
        if (c->is_stale) {
            c->rank = c->demand / price(c);
        } else {
            // The price of a unit of freshness, negated: the same order, and below all the stale.
            double saved = c->demand * staleness_saved(prior_rate(&expected, c), c->age);
            c->rank = saved > 0 ? -price(c) / saved : -INFINITY;
        }
    }
    enforce_ceiling(all, count, budget);
}
