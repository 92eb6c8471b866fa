/// Runs a query for the scheduler, the way a miss runs it for a reader.
#ifndef RDFCACHE_REDLAND_EVALUATE_H
#define RDFCACHE_REDLAND_EVALUATE_H

#include "schedule/job.h"

#define TOO_LARGE_ANSWER                                                                           \
    "the answer is larger than the limit of %zu bytes; ask for less, as with LIMIT"

/// An `evaluator`.
rdfcache_status evaluate(cache *c, const query_request *request, bool is_cacheable, lookup *l,
                         buffer *result, problem *why);

typedef struct {
    librdf_model *model; ///< the cache's, or a view of it
    size_t limit;        ///< of the result, in bytes
    struct lens *lens;   ///< that view's, or NULL
} evaluation_setup;

rdfcache_status evaluate_on(cache *c, const evaluation_setup *setup, const query_request *request,
                            bool is_cacheable, lookup *l, buffer *result, problem *why);

/// A query of the request's language, text and base; NULL if memory ran out.
librdf_query *query_of_request(librdf_world *world, const query_request *request);

#endif
