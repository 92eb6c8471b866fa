/// A continuous query, cut into the texts that rasqal and the background are given.
#ifndef RDFCACHE_STREAM_RSP_H
#define RDFCACHE_STREAM_RSP_H

#include "base/problem.h"
#include "query/lexer.h"

enum {
    RSP_MAX_VARIABLES = 32
};

/// A bit for each variable.
typedef uint32_t variable_set;

static inline bool set_has(variable_set set, size_t variable)
{
    return set >> variable & 1;
}

/// Triple patterns and filters of the SERVICE clause. With its keys filled in, it is a request.
typedef struct {
    buffer text;
    variable_set bound, keys;
    variable_set iris; ///< those that stand for a subject or a predicate
} rsp_part;

typedef struct {
    char *names[RSP_MAX_VARIABLES];
    size_t name_count;
    size_t columns[RSP_MAX_VARIABLES], column_count;
    bool is_distinct;
    buffer prologue, service;
    uint64_t range, step;

    buffer window; ///< a query
    variable_set window_bound;
    variable_set window_matched; ///< those of its triple patterns
    bool window_has_tags;        ///< it may look for a language tag that no event has
    bool window_has_join;        ///< it may have more than one triple pattern

    /// `link` is what names the join variables, and `detail` what it leads to. They have no text
    /// unless the pattern is made that way.
    rsp_part whole, link, detail;

    /// A query over triples that lead from a row to each of `aggregated`; or empty.
    buffer aggregate;
    variable_set aggregated;
    variable_set service_bound; ///< as seen from outside
} rsp_query;

/// The predicate for a variable in `aggregate`.
#define RSP_COLUMN "urn:rdfcache:column:%zu"

/// `out` is zeroed, and is to be freed whatever this returns.
rdfcache_status rsp_read(const char *text, rsp_query *out, problem *why);
void rsp_free(rsp_query *doomed);

/// RSP_MAX_VARIABLES if there is none.
size_t rsp_find(const rsp_query *query, span name);

/// Appends " ?a ?b".
void rsp_write_variables(const rsp_query *query, variable_set set, buffer *out);

#endif
