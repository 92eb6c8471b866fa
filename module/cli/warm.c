// rdfcache warm
//
// A log holds what anyone has sent, so its queries get the server's checks and limits.

#include "base/clock.h"
#include "base/quantity.h"
#include "base/table.h"
#include "cli/number.h"
#include "cli/query_log.h"
#include "service/service.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    BAR_WIDTH = 30,
    MOST_NAMED = 5, ///< of the queries that fail
    MOST_DOWN = 5,  ///< requests in a row that do not reach the endpoint
};

typedef struct {
    char *text;
    uint64_t count, last; ///< how often it is in the log, and where last
} wanted;

typedef struct {
    workspace *w;
    rdfcache_service *service;
    table all;
    uint64_t position, uncacheable;
    uint64_t stored, fresh, failed, down;
    const char *stopped_by;
} warming;

static bool add_query(void *data, uint64_t client, const char *text)
{
    (void)client;
    warming *job = data;
    digest key;
    rdfcache_status status = rdfcache_service_key(job->service, text, &key);
    job->uncacheable += status != RDFCACHE_OK;
    if (status)
        return status != RDFCACHE_NO_MEMORY;
    wanted *query = table_find(&job->all, key);
    if (!query &&
        !((query = table_add(&job->all, key, sizeof *query)) && (query->text = strdup(text))))
        return false;
    query->count++;
    query->last = ++job->position;
    return true;
}

/// The most often asked first, and of those the latest.
static int by_value(const void *left, const void *right)
{
    const wanted *a = left, *b = right;
    return a->count != b->count ? (a->count < b->count) - (a->count > b->count)
                                : (a->last < b->last) - (a->last > b->last);
}

/// On a terminal the bar is drawn over itself. Elsewhere it gets a line for each tenth.
static void show_progress(const warming *job, size_t done, size_t count, bool is_last)
{
    static const char full[] = "##############################";
    bool is_terminal = isatty(STDERR_FILENO);
    if (job->w->args->values[FLAG_NO_BAR] ||
        (!is_terminal && !is_last && 10 * done / count == 10 * (done - 1) / count))
        return;
    (void)fprintf(stderr, "[%-*.*s] %3zu%% %zu/%zu%c", BAR_WIDTH, (int)(BAR_WIDTH * done / count),
                  full, 100 * done / count, done, count, is_terminal && !is_last ? '\r' : '\n');
}

static void run_one(warming *job, const char *text)
{
    service_question question = {
        .text = text, .table_format = FORMAT_TSV, .graph_format = FORMAT_NTRIPLES};
    service_reply reply = {0};
    problem why;
    rdfcache_status status = rdfcache_service_query(job->service, &question, &reply, &why);
    service_reply_free(&reply);
    bool is_hit = !status && outcome_is_hit(reply.outcome);
    job->fresh += is_hit;
    job->stored += !status && !is_hit && reply.stamp.is_stored;
    job->uncacheable += !status && !is_hit && !reply.stamp.is_stored;
    job->down = status == RDFCACHE_UNREACHABLE ? job->down + 1 : 0;
    if (status && ++job->failed <= MOST_NAMED)
        say("a query failed: %s", why.text);
}

static uint64_t number_in(const workspace *w, const char *member)
{
    char *json = NULL;
    json_t *stats = rdfcache_stats(w->model, &json) ? NULL : json_loads(json, 0, NULL);
    uint64_t number = (uint64_t)json_integer_value(json_object_get(stats, member));
    json_decref(stats);
    rdfcache_free(json);
    return number;
}

/// Returns how many were run.
static size_t run_all(warming *job, const wanted *ranked, size_t count)
{
    uint64_t older = number_in(job->w, "entries"), evictions = 0;
    size_t done = 0;
    while (done < count && !job->stopped_by) {
        run_one(job, ranked[done++].text);
        // From here on each answer would push out one that is worth more.
        if (!rdfcache_counter(job->w->model, "evictions", &evictions) && evictions > older)
            job->stopped_by = "the cache is full";
        if (job->down == MOST_DOWN)
            job->stopped_by = "the endpoint cannot be reached";
        show_progress(job, done, count, done == count || job->stopped_by);
    }
    return done;
}

static exit_code warm(warming *job, const query_log *log, size_t most)
{
    size_t distinct = table_size(&job->all), count = 0;
    wanted *ranked = calloc(distinct + 1, sizeof *ranked);
    if (!ranked)
        return COMPLAIN(EXIT_FAILED, "out of memory");
    for (wanted *q = table_oldest(&job->all, &(digest){0}); q; q = table_next(q))
        ranked[count++] = *q;
    qsort(ranked, count, sizeof *ranked, by_value);
    size_t done = run_all(job, ranked, count < most ? count : most);
    free(ranked);
    if (job->stopped_by)
        say("stopped, since %s", job->stopped_by);
    exit_code code = print_json(
        job->w->args,
        json_pack("{sI sI sI sI sI sI sI sI sI}", "queries", (json_int_t)log->queries, "distinct",
                  (json_int_t)distinct, "stored", (json_int_t)job->stored, "already_fresh",
                  (json_int_t)job->fresh, "failed", (json_int_t)job->failed, "not_cacheable",
                  (json_int_t)job->uncacheable, "left_out", (json_int_t)(distinct - done),
                  "other_requests", (json_int_t)log->other_requests, "unreadable",
                  (json_int_t)log->unreadable));
    return job->down == MOST_DOWN || (job->failed && job->failed == done) ? EXIT_FAILED : code;
}

exit_code run_warm(workspace *w)
{
    const arguments *args = w->args;
    const char *limit = args->values[FLAG_WARM_LIMIT], *count = args->values[FLAG_WARM_COUNT];
    service_settings settings = {.time_limit = 30 * SECOND};
    uint32_t most = UINT32_MAX;
    if (limit && (!parse_duration(limit, &settings.time_limit) || !settings.time_limit ||
                  settings.time_limit > 86400 * SECOND))
        return COMPLAIN(EXIT_MISUSE, "--time-limit '%s' is not a duration of up to 1d", limit);
    if (count && (!parse_whole(span_of(count), UINT32_MAX, &most) || !most))
        return COMPLAIN(EXIT_MISUSE, "--count '%s' is not a number above 0", count);
    w->reading = NULL;
    warming job = {.w = w, .service = rdfcache_service_new(w->model, &settings)};
    if (!job.service)
        return COMPLAIN(EXIT_FAILED, "out of memory");
    query_log log = {.take = add_query, .data = &job};
    exit_code code = query_log_read(args->log_file, &log);
    if (!code)
        code = warm(&job, &log, most);
    for (wanted *q = table_oldest(&job.all, &(digest){0}); q; q = table_next(q))
        free(q->text);
    table_free(&job.all);
    rdfcache_service_free(job.service);
    return code;
}
