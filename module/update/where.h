/// Fills an operation's templates from the solutions of its WHERE, which rasqal finds.
#ifndef RDFCACHE_UPDATE_WHERE_H
#define RDFCACHE_UPDATE_WHERE_H

#include "update/edit.h"
#include "update/request.h"

/// Checks and parses the clause, and sets its `query` unless it is empty.
rdfcache_status where_prepare(cache *c, where_clause *where, problem *why);

/// Appends the quads to remove and to add, once for each operation. It leaves out a quad with an
/// unbound variable, and one that is not RDF.
void where_solve(edit *e, operation *op, const rdfcache_dataset *dataset, buffer *removed,
                 buffer *added);

#endif
