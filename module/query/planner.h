/// Works out a query's plan: which patterns must hold together for a triple to reach the answer.
///
/// The oracle is rasqal, not the SPARQL algebra. "Joins as rasqal runs them" in
/// docs/architecture.md gives the reason for each rule here. Leaving a companion out is always
/// safe, so each rule only leaves some out or adds a condition.
#ifndef RDFCACHE_QUERY_PLANNER_H
#define RDFCACHE_QUERY_PLANNER_H

#include "query/key.h"
#include "query/pattern.h"

/// Appends the plan. `parse` was prepared from `text` and has not run.
void plan_query(rasqal_query *parse, const char *text, const query_key *key, buffer *out);

/// Appends the plan of a look-up. A NULL `partial`, part of it or `graph` matches anything.
void plan_lookup(const librdf_statement *partial, const librdf_node *graph,
                 const label_prefix *prefix, buffer *out);

#endif
