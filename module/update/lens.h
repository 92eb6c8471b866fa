/// Makes up for two things that are lost between the store and rasqal, so that an update writes
/// what it matched.
///
/// rasqal respells literals: a language tag in lower case, a date in UTC, a large integer as a
/// decimal. And Redland looks for a pattern with no variable without saying in which graph.
#ifndef RDFCACHE_UPDATE_LENS_H
#define RDFCACHE_UPDATE_LENS_H

#include "base/table.h"
#include "query/pattern.h"

typedef struct lens {
    librdf_world *world; ///< the rest starts zeroed
    bool keeps_literals; ///< as rasqal has them, for a query
    table spellings;
    buffer ground;
    bool failed;            ///< memory ran out
    librdf_node *ambiguous; ///< a literal that was to be restored, and had two spellings
} lens;

/// Notes a node of the store, or of the update's text. Gives a new one to show rasqal, or NULL.
librdf_node *lens_show(lens *l, librdf_node *node);

/// The node that rasqal made this one from. It lives as long as `node` and the lens.
librdf_node *lens_restore(lens *l, librdf_node *node);

/// Gives each pattern with no variable a predicate that says which one it is. The query is
/// prepared, and must outlive every look-up.
void lens_mark_ground(lens *l, rasqal_query *query);

/// If `marked` is such a predicate, gives new nodes for the real one and for the graph that the
/// pattern is now in. That is NULL outside GRAPH.
bool lens_find_ground(lens *l, const librdf_node *marked, librdf_node **predicate,
                      librdf_node **graph);

void lens_free(lens *doomed);

#endif
