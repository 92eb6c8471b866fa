/// What an answer depends on: triple patterns in their graphs, and how they join.
///
/// A *plan* describes one query or look-up. An entry's dependencies are plans end to end: one for
/// a query, many for an application object.
#ifndef RDFCACHE_QUERY_PATTERN_H
#define RDFCACHE_QUERY_PATTERN_H

#include "query/term.h"

enum {
    SUBJECT,
    PREDICATE,
    OBJECT,
    GRAPH,
};

/// One bit for each pattern of a plan. A larger plan has no joins.
typedef uint64_t pattern_set;
enum {
    PLAN_MAX_JOINED = 64
};

static inline pattern_set pattern_bit(size_t index)
{
    return (pattern_set)1 << index;
}

typedef struct {
    /// The graph is TERM_NONE for all graphs, TERM_VARIABLE for all named ones, or a URI.
    term terms[4];
    uint32_t hashes[4]; ///< of the constants, 0 elsewhere; set by `plan_read`
    /// The patterns that must hold with this one for a match of it to reach the answer.
    pattern_set companions;
    /// Joins hold only while this pattern has at most one match in every solution of these
    /// patterns. See "Joins as rasqal runs them" in docs/architecture.md.
    pattern_set single_in;
    pattern_set before;   ///< the patterns that rasqal matches before this one in its group
    bool joins_on_object; ///< it binds a variable in object position that other patterns use
} pattern;

/// These values are stored.
enum {
    PLAN_NEEDS_ORDER = 1,      ///< the answer changes if the backend reorders its triples
    PLAN_NEEDS_GRAPH_LIST = 2, ///< the answer changes if any graph appears, vanishes or moves
};

typedef struct {
    unsigned flags;
    size_t count;
    pattern *patterns;
    size_t graph_count;
    term *graphs; ///< the graphs whose mere existence changes the answer
} plan;

void plan_write(buffer *out, const plan *source);

/// Adds flags to the one plan that `written` holds.
static inline void plan_add_flags(buffer *written, unsigned flags)
{
    if (written->size)
        written->data[0] = (char)((unsigned)written->data[0] | flags);
}

/// The plan points into the reader's bytes. Free it whatever this returns.
bool plan_read(reader *in, plan *out);

/// Whether the answer depends on the backend's order, or does on data where rasqal joins badly.
bool plan_may_need_order(const plan *p);

void plan_free(plan *doomed);

/// Appends a triple or pattern, and its graph if it has one, for people.
void quad_print(buffer *out, const term terms[4]);

#endif
