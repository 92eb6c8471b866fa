#include "redland/evaluate.h"

#include "redland/hook.h"
#include "redland/live.h"

static librdf_query *query_of_request(librdf_world *world, const query_request *request)
{
    librdf_uri *base = request->base ? librdf_new_uri(world, (const void *)request->base) : NULL;
    librdf_query *query =
        base || !request->base
            ? librdf_new_query(world, request->language, NULL, (const void *)request->text, base)
            : NULL;
    librdf_free_uri(base);
    return query;
}

static rdfcache_status run(shadow *s, bool is_cacheable, buffer *result, problem *why)
{
    uint64_t started = clock_ns();
    if (query_key_make(&s->request, &s->key, why) == RDFCACHE_NO_MEMORY)
        return RDFCACHE_NO_MEMORY;
    rdfcache_status status = hook_plan(s, true, why);
    if (status && status != RDFCACHE_UNCACHEABLE)
        return status;
    s->live.cost = clock_ns() - started;
    s->live.skips_store = status || !is_cacheable;
    log_watch watch;
    log_watch_begin(&watch, s->cache->world, true);
    bool has_results = live_start(s, true);
    bool is_whole = has_results && live_read_all(s);
    if (log_watch_end(&watch) || !is_whole)
        return FAIL(why, RDFCACHE_INCOMPLETE, "%s",
                    watch.first_error[0] ? watch.first_error
                    : has_results ? "its result is larger than cache-max-result, or is not whole"
                                  : "Redland cannot run it");
    *result = s->live.writer.bytes;
    s->live.writer.bytes = (buffer){0};
    return RDFCACHE_OK;
}

rdfcache_status evaluate(cache *c, const query_request *request, bool is_cacheable, lookup *l,
                         buffer *result, problem *why)
{
    librdf_query *query = query_of_request(c->world, request);
    shadow *s = query && c->model ? shadow_new(c, c->model, query) : NULL;
    rdfcache_status status = s ? RDFCACHE_OK : FAIL_NO_MEMORY(why);
    if (s) {
        s->request.has_slice = request->has_slice;
        s->request.slice = request->slice;
        s->lookup = *l;
        status = run(s, is_cacheable, result, why);
        s->lookup = (lookup){0};
        shadow_free(s);
    }
    librdf_free_query(query);
    return status;
}
