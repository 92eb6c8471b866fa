/// What SPARQL's tokens hold, for a text that is run here and not by an endpoint.
#ifndef RDFCACHE_UPDATE_TOKENS_H
#define RDFCACHE_UPDATE_TOKENS_H

#include "base/problem.h"
#include "query/lexer.h"

/// `lexer_next_standard`, but every comment is only a comment.
token token_next(const char **cursor);

/// Refuses, as RDFCACHE_INVALID, a bad token and one that raptor or rasqal would be harmed by.
rdfcache_status token_check(token t, problem *why);

/// The standard decodes escapes before it cuts tokens, so one for ASCII can end a string or be part
/// of a keyword.
bool has_ascii_escape(const char *text);

/// Appends a text with its \u escapes decoded. Any other gives the character after the backslash.
void escapes_decode(span text, buffer *out);

/// A string without its quotes, and with its escapes as they are.
span string_content(token t);

#define FAIL_LACKING(why, feature, remedy)                                                         \
    FAIL(why, RDFCACHE_UNSUPPORTED, "Redland does not support %s; %s", feature, remedy)

/// For "%.*s" in a message: the start of a text, cut between two characters.
int quoted_size(span text);

#endif
