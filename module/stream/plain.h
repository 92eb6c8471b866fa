/// rasqal, on triples of our own in memory.
#ifndef RDFCACHE_STREAM_PLAIN_H
#define RDFCACHE_STREAM_PLAIN_H

#include "query/term.h"
#include "stream/rsp.h"

/// Rows with a term for each variable of the query. Zeroed, it is empty.
typedef struct {
    buffer bytes, terms;
    size_t count, width;
} row_table;

static inline const term *row_at(const row_table *rows, size_t row)
{
    return (const term *)rows->terms.data + row * rows->width;
}

void row_table_free(row_table *doomed);

typedef enum {
    PLAIN_INDEXED,
    PLAIN_SCANNED, ///< quicker to write, for a query with no join
    PLAIN_EXACT,   ///< slower, but it does not take @en for @en-GB
} plain_kind;

/// NULL if memory ran out.
librdf_model *plain_model(librdf_world *world, plain_kind kind);

/// Replaces `out` with the answer to `text`, which selects the variables in `wanted`.
rdfcache_status plain_select(librdf_world *world, librdf_model *model, const rsp_query *query,
                             const char *text, variable_set wanted, row_table *out, problem *why);

/// Aggregates `count` rows, each a pointer for every variable.
rdfcache_status plain_aggregate(librdf_world *world, const rsp_query *query,
                                const term *const *rows, size_t count, row_table *out,
                                problem *why);

#endif
