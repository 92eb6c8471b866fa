/// The calls of built-in functions that rasqal gets wrong, or does not survive.
#ifndef RDFCACHE_UPDATE_CALLS_H
#define RDFCACHE_UPDATE_CALLS_H

#include "update/tokens.h"

bool call_is_aggregate(token name);

/// `rest` is the text after the word `name`. Refuses as RDFCACHE_UNSUPPORTED or RDFCACHE_INVALID.
rdfcache_status call_check(token name, const char *rest, problem *why);

#endif
