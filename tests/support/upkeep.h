/// What the tests of maintenance share.
#ifndef RDFCACHE_TESTS_UPKEEP_H
#define RDFCACHE_TESTS_UPKEEP_H

#include "base/clock.h"
#include "support/fixture.h"

#include <rdfcache/maintain.h>

#define THREAD "cache-maintenance='thread',cache-slot='20ms'"

/// Takes minutes over a few hundred numbers, and has no rows.
#define ENDLESS                                                                                    \
    "SELECT * { ?a :p ?b . ?c :p ?d . ?e :p ?f . ?g :p ?h FILTER(?b + ?d + ?f + ?h < 0) }"

/// The limit is only there to end a test that would hang.
#define eventually(condition)                                                                      \
    do {                                                                                           \
        for (uint64_t end = clock_ns() + 30 * SECOND; !(condition); clock_sleep(MILLISECOND))      \
            assert_true(clock_ns() < end && #condition);                                           \
    } while (0)

static inline rdfcache_progress maintain_with(librdf_model *model, uint64_t time, uint64_t requests)
{
    rdfcache_progress done;
    assert_int_equal(rdfcache_maintain(model, &(rdfcache_budget){time, requests}, &done),
                     RDFCACHE_OK);
    return done;
}

static inline rdfcache_progress maintain(librdf_model *model)
{
    return maintain_with(model, 0, 0);
}

/// Asserts that the query is a hit with these rows, in any order.
static inline void assert_hit(librdf_model *model, const char *query, const char *rows)
{
    uint64_t before = count_of(w, model, "hits");
    assert_string_equal(sorted(answer(w, model, query)), rows);
    assert_int_equal(count_of(w, model, "hits"), before + 1);
}

/// Asks without computing the answer, which would make it a hit.
static inline bool would_hit(librdf_model *model, const char *sparql)
{
    return strstr(explained(w, model, sparql), "\"would_hit\": true") != NULL;
}

/// The thread may have to refresh twice: `file` moves to another state when it is synced, and
/// `bdb` with each of its files.
static inline void assert_hit_soon(librdf_model *model, const char *query, const char *rows)
{
    eventually(would_hit(model, query));
    assert_hit(model, query, rows);
}

#endif
