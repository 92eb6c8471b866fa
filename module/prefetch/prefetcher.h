/// Runs a predictor's guesses as jobs of a scheduler, with what its refreshes have left to spend.
#ifndef RDFCACHE_PREFETCH_PREFETCHER_H
#define RDFCACHE_PREFETCH_PREFETCHER_H

#include "prefetch/predictor.h"
#include "schedule/scheduler.h"

typedef struct prefetcher prefetcher;

/// NULL if memory ran out.
prefetcher *prefetcher_new(const cache *c);

/// NULL is allowed.
void prefetcher_free(prefetcher *doomed);

/// Any thread may call this. It only copies the query, and drops it if too many are waiting.
void prefetcher_note(prefetcher *p, const sighting *seen);

// These belong to the scheduler's thread.

/// Learns from the queries that were noted, for a few milliseconds. False if some are left.
bool prefetcher_learn(prefetcher *p);

/// Learns, and then runs the best guess. False if there is none, or nothing is left to spend.
bool prefetcher_step(prefetcher *p, scheduler *s, allowance *left);

#endif
