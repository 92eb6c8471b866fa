/// Who may read, write and purge. These are pure functions of the flags and the headers.
#ifndef RDFCACHE_SERVER_GUARD_H
#define RDFCACHE_SERVER_GUARD_H

#include "base/buffer.h"

typedef struct {
    bool is_loopback; ///< the address that the server listens on
    bool is_writable;
    const char *token;   ///< NULL if there is none, as with the next two
    const char *origins; ///< for CORS, with commas between; * is any
    const char *hosts;   ///< further names of the server, with commas between
} guard_rules;

/// Headers of a request. One that is absent is NULL.
typedef struct {
    const char *host, *origin, *referer, *fetch_site, *authorization;
    bool is_forwarded; ///< a proxy says that it passed the request on
} guard_claims;

typedef enum {
    ACT_WRITE,
    ACT_PURGE,
} guard_act;

typedef enum {
    GUARD_ALLOWED,
    GUARD_READ_ONLY,
    GUARD_OTHER_SITE,
    GUARD_NO_TOKEN_SET,
    GUARD_WRONG_TOKEN,
} guard_verdict;

/// False for a Host that is malformed, or that may have been rebound to this machine.
bool guard_knows_host(const guard_rules *rules, const char *host);

/// The value for Access-Control-Allow-Origin, which is a part of `rules->origins`; empty for none.
span guard_shared_origin(const guard_rules *rules, const char *origin);

/// Whether the flags let other machines reach the server.
bool guard_is_exposed(const guard_rules *rules);

guard_verdict guard_judge(const guard_rules *rules, const guard_claims *claims, guard_act act);

#endif
