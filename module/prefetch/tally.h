/// How often a prediction has come true. Old trials fade, so what stops paying is soon dropped.
#ifndef RDFCACHE_PREFETCH_TALLY_H
#define RDFCACHE_PREFETCH_TALLY_H

/// Below this chance, over two prefetches would be wasted for each one that is used.
#define LEAST_CHANCE (1.0 / 3)

typedef struct {
    double trials, successes;
} tally;

/// A trial counts as it is made, since a client that leaves never says that it has failed.
static inline void tally_add_trial(tally *t)
{
    static const double kept = 0.95;
    t->trials = kept * t->trials + 1;
    t->successes *= kept;
}

/// As if there had been `weight` more trials, with the chance `prior`.
static inline double tally_chance(tally t, double prior, double weight)
{
    return (t.successes + weight * prior) / (t.trials + weight);
}

#endif
