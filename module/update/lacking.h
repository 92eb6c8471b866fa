/// What a text asks for that rasqal lacks, or must not be shown.
#ifndef RDFCACHE_UPDATE_LACKING_H
#define RDFCACHE_UPDATE_LACKING_H

#include "base/problem.h"

#include <stdbool.h>

/// Looks through a query or an update before rasqal parses it. RDFCACHE_UNSUPPORTED, with the
/// feature's name, for one that rasqal would refuse or get silently wrong: property paths, EXISTS,
/// MINUS, DESCRIBE, SERVICE, extension functions. RDFCACHE_INVALID for text that could crash it.
/// A pattern with no variable inside GRAPH sets `*has_ground`, or if that is NULL is refused.
rdfcache_status lacking_check(const char *text, bool *has_ground, problem *why);

/// The same for the query that stands for an update's WHERE, which update/lens.h lets do more.
rdfcache_status lacking_check_where(const char *text, problem *why);

#endif
