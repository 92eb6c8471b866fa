/// The synthetic set-ups of the two papers, run through the chooser and the learner.
#ifndef RDFCACHE_STREAM_SIMULATION_H
#define RDFCACHE_STREAM_SIMULATION_H

#include <rdfcache/simulate.h>

typedef struct {
    uint32_t budget, slides;
    double freshness, estimated; ///< means over the slides after the warm-up
    double candidates;           ///< likewise
    uint64_t requests, most_requests;
    uint64_t choosing; ///< nanoseconds, in all
    uint64_t answers, fresh_answers;
} stream_outcome;

/// Every member of `given` is set. RDFCACHE_INVALID for an unknown name.
rdfcache_status simulate_stream(const rdfcache_stream_trial *given, stream_outcome *out);

#endif
