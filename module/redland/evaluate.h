/// Runs a query for the scheduler, the way a miss runs it for a reader.
#ifndef RDFCACHE_REDLAND_EVALUATE_H
#define RDFCACHE_REDLAND_EVALUATE_H

#include "schedule/job.h"

/// An `evaluator`.
rdfcache_status evaluate(cache *c, const query_request *request, bool is_cacheable, lookup *l,
                         buffer *result, problem *why);

#endif
