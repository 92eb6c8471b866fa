/// Which named graphs exist, as far as that alone can change an answer.
#ifndef RDFCACHE_VALIDITY_GRAPHS_H
#define RDFCACHE_VALIDITY_GRAPHS_H

#include "origin/origin.h"

/// Asks the backend. Zero if it has no graphs or `plans` do not care; a unique digest if the
/// backend fails.
digest graphs_digest(origin *o, span plans);

/// Whether this change can alter the digest for this plan.
bool graphs_may_change(const plan *p, const change *c);

#endif
