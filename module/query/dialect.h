/// What is known of the extensions that endpoints make to SPARQL.
///
/// A `name` is an IRI or a prefixed name as it is written, since endpoints predeclare prefixes.
#ifndef RDFCACHE_QUERY_DIALECT_H
#define RDFCACHE_QUERY_DIALECT_H

#include "query/lexer.h"

/// Whether the name is one of Virtuoso's SQL functions or procedures, or their namespace.
bool dialect_is_sql(span name);

/// Whether a call to this function or keyword may give another answer each time.
bool dialect_is_volatile(span name);

/// Finds what looks like such a call, even in a string or a comment. For a text whose tokens are
/// not known for sure. Empty if there is none.
span dialect_find_volatile(const char *text);

/// Whether a triple pattern with this name may be computed, and not matched against triples.
bool dialect_is_magic(span name);

/// Whether this text, with a NUL after it, is surely what the IRI matches.
bool dialect_is_sure(span iri);

/// Reads what follows PREFIX and adds it. False if endpoints may differ on what it declares.
bool dialect_read_prefix(const char **cursor, buffer *prefixes);

#endif
