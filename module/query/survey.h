/// A look over a query for an endpoint that makes the best of any text: its form, its slice, and
/// whether it may be cached.
#ifndef RDFCACHE_QUERY_SURVEY_H
#define RDFCACHE_QUERY_SURVEY_H

#include "query/remote.h"

/// Returns RDFCACHE_UNCACHEABLE, with the reason, but sets `shape` and `slice` even then.
rdfcache_status survey_query(const char *text, remote_shape *shape, query_slice *slice,
                             problem *why);

#endif
