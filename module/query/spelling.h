/// Terms as SPARQL text for an endpoint. Whatever a term holds, it stays one term.
#ifndef RDFCACHE_QUERY_SPELLING_H
#define RDFCACHE_QUERY_SPELLING_H

#include "base/problem.h"
#include "query/term.h"

/// Appends a URI, a literal or a blank node, and a space. Returns RDFCACHE_INVALID if SPARQL cannot
/// say it. A blank node needs `makes_blanks`, and then stands for a new one; the exception is one
/// of Virtuoso's, which can be named.
rdfcache_status spell_term(buffer *out, const term *value, bool makes_blanks, problem *why);

/// Whether `spell_term` would make a new blank node of it.
bool spells_new_blank(const term *value);

/// Appends a BASE if `text` has a relative IRI and no BASE of its own, and returns whether it did.
/// `base` may be NULL. That of a file is left out, since it means nothing to an endpoint.
bool spell_base(buffer *out, const char *text, const char *base);

#endif
