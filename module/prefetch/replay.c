#include "prefetch/replay.h"

#include "base/table.h"
#include "prefetch/predictor.h"
#include "query/remote.h"
#include "query/star.h"

typedef struct {
    bool was_asked; ///< by a reader, so a cache with no prefetching has it too
    bool is_unused_guess;
} stored;

typedef struct {
    table entries;
    replay_outcome outcome;
    bool has_failed;
} replay;

/// False for a query that is never cached.
static bool key_of(const char *text, digest *id)
{
    query_key key;
    remote_shape shape = {0};
    problem why;
    bool is_cacheable = !remote_key_make(text, &key, &shape, &why) && shape.form != FORM_UPDATE;
    *id = key.id;
    query_key_free(&key);
    return is_cacheable;
}

/// The entry that answers it: its own, or its subject's triples. A log has no answers, so it takes
/// those to do unless there is a LIMIT.
static stored *find(replay *r, const char *text, digest id)
{
    stored *found = table_find(&r->entries, id);
    star query;
    buffer concept = {0};
    if (star_read(text, &query) && !found && query.limit < 0) {
        star_write_concept(&query, &concept);
        found = key_of(buffer_text(&concept), &id) ? table_find(&r->entries, id) : NULL;
    }
    star_free(&query);
    buffer_free(&concept);
    return found;
}

static stored *enter(replay *r, digest id)
{
    stored *entry = table_find(&r->entries, id);
    entry = entry ? entry : table_add(&r->entries, id, sizeof *entry);
    r->has_failed |= !entry;
    return entry;
}

/// Returns whether it is a hit.
static bool ask(replay *r, const char *text, digest id)
{
    stored *found = find(r, text, id), *own = enter(r, id);
    r->outcome.hits += found != NULL;
    r->outcome.used += found && found->is_unused_guess;
    if (found)
        found->is_unused_guess = false;
    if (own) {
        r->outcome.hits_without += own->was_asked;
        own->was_asked = true;
    }
    return found != NULL;
}

static void prefetch(replay *r, const char *text)
{
    digest id;
    stored *added = key_of(text, &id) && !find(r, text, id) ? enter(r, id) : NULL;
    if (added) {
        added->is_unused_guess = true;
        r->outcome.prefetches++;
    }
}

rdfcache_status replay_log(const rdfcache_logged_query *log, size_t count, replay_outcome *out)
{
    predictor *p = predictor_new(STORE_ENDPOINT);
    replay r = {.has_failed = !p};
    guess next = {0};
    for (size_t i = 0; !r.has_failed && i < count; i++) {
        sighting seen = {.client = {log[i].client, 0},
                         .language = span_of("sparql"),
                         .text = span_of(log[i].text)};
        if (!key_of(log[i].text, &seen.entry))
            continue;
        seen.was_hit = ask(&r, log[i].text, seen.entry);
        predictor_observe(p, &seen);
        while (predictor_take(p, &next))
            prefetch(&r, buffer_text(&next.text));
    }
    guess_free(&next);
    predictor_free(p);
    table_free(&r.entries);
    *out = r.outcome;
    return r.has_failed ? RDFCACHE_NO_MEMORY : RDFCACHE_OK;
}
