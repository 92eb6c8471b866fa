#include "stream/rhythm.h"

#include <math.h>

static const double shortest = 0.5, growth = 1.5;

/// The chance, at each look, that the source has taken up another pace.
static const double drift = 0.02;

/// No source keeps its interval exactly, so no look rules one out.
static const double doubt = 0.01;

rhythm rhythm_new(bool is_slow)
{
    rhythm made = {0};
    size_t first = is_slow ? RHYTHM_INTERVALS * 2 / 3 : 0;
    for (size_t i = 0; i < RHYTHM_INTERVALS; i++)
        made.weights[i] = i < first ? 0 : 1 / (float)(RHYTHM_INTERVALS - first);
    return made;
}

static double chance_of_change(double gap, double interval)
{
    return gap < interval ? gap / interval : 1;
}

void rhythm_observe(rhythm *p, double gap, bool has_changed)
{
    double weights[RHYTHM_INTERVALS], sum = 0, interval = shortest;
    for (size_t i = 0; i < RHYTHM_INTERVALS; i++) {
        double chance = chance_of_change(gap, interval);
        double before = (1 - drift) * p->weights[i] + drift / RHYTHM_INTERVALS;
        sum += weights[i] = before * (doubt + (has_changed ? chance : 1 - chance));
        interval *= growth;
    }
    for (size_t i = 0; i < RHYTHM_INTERVALS; i++)
        p->weights[i] = (float)(weights[i] / sum);
}

void rhythm_need(rhythm *p, double gap)
{
    p->presence = (float)(p->presence * pow(1 - drift, gap) + drift);
}

outlook rhythm_outlook(const rhythm *p, double age)
{
    double stale = 0, lasting = 0, interval = shortest;
    for (size_t i = 0; i < RHYTHM_INTERVALS; i++) {
        double weight = p->weights[i] * chance_of_change(age, interval);
        stale += weight;
        // A refresh gains until the next change, or the next refresh, which is about `age` away.
        // The change is as likely at any point of that time.
        lasting += weight * fmax(1, (fmin(interval, age) + 1) / 2);
        interval *= growth;
    }
    return (outlook){.stale = fmin(stale, 1),
                     .lasts = stale > 0 ? lasting / stale : 1,
                     .age = age,
                     .presence = p->presence};
}
