/// An update request, cut into its operations.
///
/// rasqal's own grammar for updates is an early draft's: it has no USING and no DELETE with INSERT
/// unless after WITH, allows one graph in DATA, lets WITH override GRAPH, and respells literals. So
/// the operations are told apart by their tokens. raptor then reads the triples of data and
/// templates as Turtle, and rasqal reads each WHERE as a query.
#ifndef RDFCACHE_UPDATE_REQUEST_H
#define RDFCACHE_UPDATE_REQUEST_H

#include "base/table.h"
#include "update/update.h"

typedef enum {
    OPERATION_MODIFY, ///< every form of INSERT and DELETE
    OPERATION_LOAD,
    OPERATION_CLEAR, ///< and DROP, as no empty graph is kept
    OPERATION_CREATE,
    OPERATION_ADD,
    OPERATION_COPY,
    OPERATION_MOVE,
} operation_kind;

/// Its lists of graphs hold `const char *`.
typedef struct {
    buffer group;     ///< the text, with each IRI in full; empty if it has nothing in it
    buffer literals;  ///< quads whose objects are those that it names outside FILTER
    buffer variables; ///< those of the templates, in the order of their numbers: "?a ?b "
    uint32_t variable_count;
    const char *base, *with; ///< may be NULL
    buffer defaults, named;  ///< from USING
    buffer mentioned;        ///< after GRAPH
    bool lists_graphs;       ///< it matters which other graphs there are, or that these exist
    librdf_query *query;     ///< see update/where.h
} where_clause;

typedef struct {
    operation_kind kind;
    bool is_silent;
    const char *source, *target;      ///< NULL is the default graph
    bool clears_target, clears_named; ///< for CLEAR
    buffer removed, added;            ///< quads, with numbered variables
    where_clause where;
    buffer document; ///< what LOAD fetched, as a result; empty if it failed silently
} operation;

typedef struct {
    buffer operations;
    buffer strings; ///< char *: all that the operations point to
} request;

/// For an endpoint it reads no WHERE, and an IRI that may mean something else there becomes a
/// variable. Free `out` whatever this returns.
rdfcache_status request_parse(const cache *c, const update_request *given, request *out,
                              problem *why);

static inline size_t request_size(const request *r)
{
    return r->operations.size / sizeof(operation);
}

static inline operation *request_at(const request *r, size_t index)
{
    return (operation *)r->operations.data + index;
}

void request_free(request *doomed);

#endif
