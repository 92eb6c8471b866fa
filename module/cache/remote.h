/// Queries on a remote endpoint, whose answers are trusted up to an age.
#ifndef RDFCACHE_CACHE_REMOTE_H
#define RDFCACHE_CACHE_REMOTE_H

#include "cache/lookup.h"

/// Appends the plan. Returns RDFCACHE_UNCACHEABLE if a rule excludes the query.
rdfcache_status remote_depends_on(const cache *c, const char *text, buffer *plans, problem *why);

/// Asks the endpoint, and leaves its answer in `l` as a hit would. It is stored if `is_cacheable`
/// and no rule excludes it. After a failure `l` is as it was.
rdfcache_status remote_fetch(cache *c, endpoint_question *question, bool is_cacheable, lookup *l,
                             problem *why);

/// Answers a reader, from the cache or the endpoint, and counts that. The answer is in `l`, which
/// starts zeroed. Free `key` and `l` whatever this returns.
rdfcache_status remote_answer(cache *c, const char *text, query_key *key, lookup *l, problem *why);

/// `remote_answer` in its two steps. Set the text, the key and the lookup.
typedef struct {
    endpoint_question question;
    query_key *key;
    lookup *lookup;
    lookup_outcome outcome;
    bool is_hit; ///< the answer is the cache's
} remote_call;

/// Counts nothing but a failure, and changes nothing.
rdfcache_status remote_look_up(cache *c, remote_call *call, problem *why);
rdfcache_status remote_finish(cache *c, remote_call *call, problem *why);

/// Sends an update. The caller logs what it may change.
rdfcache_status remote_update(cache *c, const char *text, problem *why);

#endif
