/// What the readers of a request share: the tokens, the prologue, and the first failure.
#ifndef RDFCACHE_UPDATE_PARSER_H
#define RDFCACHE_UPDATE_PARSER_H

#include "update/request.h"
#include "update/tokens.h"

/// After a failure, `now` is the end.
typedef struct {
    const cache *cache;
    request *request;
    rdfcache_status status;
    problem *why;

    const char *cursor;
    token now;
    int line; ///< of `now`

    const char *base; ///< may be NULL
    table prefixes;   ///< const char *, by the digest of the name; NULL if it is not sure
    buffer iri;       ///< see `parser_expand`

    table variables;   ///< uint32_t: the numbers of the current operation's
    table data_labels; ///< size_t: the operation whose data has each blank node
} parser;

#define PARSER_FAIL(p, code, ...)                                                                  \
    ((p)->status ? (void)0 : parser_stop(p, FAIL((p)->why, code, __VA_ARGS__)))

/// Ends the reading, with `why` already set.
void parser_stop(parser *p, rdfcache_status status);

void parser_fail_expecting(parser *p, const char *what);
void parser_check_memory(parser *p, bool is_enough);

void parser_advance(parser *p);
bool parser_skip_word(parser *p, const char *name);
bool parser_skip_symbol(parser *p, char symbol);
void parser_expect_word(parser *p, const char *name);
void parser_expect_symbol(parser *p, char symbol);

/// Reads any BASE and PREFIX declarations.
void parser_read_prologue(parser *p);

/// Puts the IRI that `now` stands for in `iri`. False after a failure, and if an endpoint may take
/// it for another.
bool parser_expand(parser *p);

/// The same as a string that lives as long as the request, or NULL.
const char *parser_keep_iri(parser *p);

/// Likewise, and moves past it.
const char *parser_read_iri(parser *p);

// The blocks in braces.

enum {
    ALLOWS_VARIABLES = 1,
    ALLOWS_BLANKS = 2,
};

/// Appends data or a template. Triples outside GRAPH are in the graph of WITH.
void block_read_quads(parser *p, unsigned allows, where_clause *where, buffer *quads);

void block_read_where(parser *p, where_clause *where);

#endif
