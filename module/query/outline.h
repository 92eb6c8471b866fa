/// A parsed query flattened into its patterns and the steps in which rasqal matches them.
#ifndef RDFCACHE_QUERY_OUTLINE_H
#define RDFCACHE_QUERY_OUTLINE_H

#include "query/pattern.h"

/// One bit for each variable, and one for each step.
typedef uint64_t variable_set;
typedef uint64_t step_set;

/// A run of triple patterns, or with no patterns something else that sets variables, such as BIND.
typedef struct {
    size_t first, count; ///< its patterns
    variable_set variables;
    variable_set resources; ///< those that it uses as subject or predicate
    pattern_set near;       ///< required patterns that filter its rows before a later step runs
    pattern_set far;        ///< required patterns that filter them only afterwards
    step_set alternatives;  ///< the steps in other branches of a UNION
    bool in_subselect;
    bool in_graph_loop; ///< inside GRAPH ?g
} step;

typedef struct {
    buffer patterns;
    buffer graphs; ///< terms: the URIs after GRAPH
    step steps[PLAN_MAX_JOINED];
    size_t step_count;
    const rasqal_variable *variables[PLAN_MAX_JOINED];
    size_t variable_count;
    bool irregular;        ///< the steps do not say how rasqal joins the patterns
    bool loops_graphs;     ///< it has GRAPH ?g
    bool needs_graph_list; ///< a graph can add rows without matching any pattern
} outline;

/// `parse` was prepared from `text` and has not run. The outline points into it.
/// Returns false if memory ran out. Free the outline whatever this returns.
bool outline_make(rasqal_query *parse, const char *text, outline *out);

void outline_free(outline *doomed);

static inline size_t outline_pattern_count(const outline *o)
{
    return o->patterns.size / sizeof(pattern);
}

/// `count` bits from bit `first` on; those past the 64th are dropped.
static inline uint64_t bit_range(size_t first, size_t count)
{
    if (first >= 64 || count == 0)
        return 0;
    return (count >= 64 ? UINT64_MAX : pattern_bit(count) - 1) << first;
}

#endif
