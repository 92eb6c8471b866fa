/// A query for an endpoint, in a dialect that is not known: its key and what it depends on.
///
/// Texts share a key if they differ only in comments, white space, the case of keywords, the names
/// of variables and the use of declared prefixes. A text that some endpoint might read in another
/// way has a key of its own, with no variables.
#ifndef RDFCACHE_QUERY_REMOTE_H
#define RDFCACHE_QUERY_REMOTE_H

#include "query/key.h"

typedef enum {
    FORM_UNKNOWN,
    FORM_SELECT,
    FORM_ASK,
    FORM_GRAPH, ///< CONSTRUCT or DESCRIBE
    FORM_UPDATE,
} query_form;

typedef struct {
    query_form form;
    bool is_ordered, is_distinct; ///< at the outermost level; as for rasqal, REDUCED is distinct
} remote_shape;

/// Returns RDFCACHE_UNCACHEABLE, with the reason, for a query that may be sent but never cached.
/// `shape` and the key's slice are set even then. `key` points into `text`; free it whatever this
/// returns.
rdfcache_status remote_key_make(const char *text, query_key *key, remote_shape *shape,
                                problem *why);

/// Appends a plan, for the pattern test alone. What cannot be read matches every triple. The plan
/// holds for an endpoint that infers nothing.
void remote_plan(const char *text, buffer *out);

/// Appends `text` with its outermost LIMIT and OFFSET replaced. A negative one is left out.
void remote_slice(const char *text, query_slice slice, buffer *out);

#endif
