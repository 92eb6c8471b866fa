// rdfcache simulate prefetch

#include "cli/query_log.h"
#include "cli/simulate.h"

#include <rdfcache/simulate.h>

#include <jansson.h>
#include <stdlib.h>

static bool keep(void *data, uint64_t client, const char *text)
{
    buffer *all = data;
    rdfcache_logged_query query = {client, buffer_reserve(all, sizeof query) ? strdup(text) : NULL};
    if (query.text) {
        *(rdfcache_logged_query *)(all->data + all->size) = query;
        all->size += sizeof query;
    }
    return query.text != NULL;
}

static exit_code replay(const arguments *args, const query_log *log,
                        const rdfcache_logged_query *queries, size_t count)
{
    char *json;
    rdfcache_status status = rdfcache_simulate_prefetch(queries, count, &json);
    if (status)
        return print_report(args, status, json);
    json_t *report = json_loads(json, 0, NULL);
    rdfcache_free(json);
    if (json_object_set_new(report, "unreadable", json_integer((json_int_t)log->unreadable))) {
        json_decref(report);
        report = NULL;
    }
    return print_json(args, report);
}

exit_code run_simulate_prefetch(const arguments *args, const char *path)
{
    if (args->values[FLAG_POLICY])
        return COMPLAIN(EXIT_MISUSE, "--policy is not for simulate prefetch");
    buffer all = {0};
    query_log log = {.take = keep, .data = &all};
    exit_code code = query_log_read(path, &log);
    const rdfcache_logged_query *queries = (const void *)all.data;
    size_t count = all.size / sizeof *queries;
    if (!code)
        code = replay(args, &log, queries, count);
    for (size_t i = 0; i < count; i++)
        free((void *)queries[i].text);
    buffer_free(&all);
    return code;
}
