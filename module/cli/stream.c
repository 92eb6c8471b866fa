// rdfcache stream

#include "cli/events.h"

#include "base/quantity.h"
#include "base/text.h"

#include <stdio.h>

enum {
    QUERY_MAX_SIZE = 1 << 20
};

typedef struct {
    bool is_over, was_stale;
    unsigned alerts;
} printing;

/// Standard error is told when trouble begins, and each line has the rest.
static void print_slide(void *data, const rdfcache_slide *slide)
{
    printing *p = data;
    if (slide->failure && !p->was_stale)
        say("warning: answers are stale, since %s", slide->failure);
    if (slide->alerts & ~p->alerts & RDFCACHE_ALERT_FRESHNESS)
        say("warning: freshness is %.2f, below its target", slide->freshness);
    if (slide->alerts & ~p->alerts & RDFCACHE_ALERT_LATENCY)
        say("warning: the target for latency cannot be met; a slide took %.1f ms",
            (double)slide->latency / 1e6);
    p->was_stale = slide->failure != NULL;
    p->alerts = slide->alerts;
    char *json;
    if (rdfcache_slide_json(slide, &json))
        p->is_over = COMPLAIN(true, "out of memory");
    else
        p->is_over |= puts(json) < 0 || fflush(stdout) != 0;
    rdfcache_free(json);
}

static bool read_time_flag(const char *name, const char *text, uint64_t *time)
{
    return !text || parse_duration(text, time) ||
           COMPLAIN(false, "--%s '%s' is not " EXPECTED_DURATION, name, text);
}

static bool read_settings(const arguments *args, rdfcache_stream_settings *out)
{
    const char *const *given = args->values;
    const char *freshness = given[FLAG_FRESHNESS];
    uint64_t budget = given[FLAG_SLIDE_BUDGET] ? RDFCACHE_UNLIMITED : 0;
    if (budget && strcmp(given[FLAG_SLIDE_BUDGET], "unlimited") != 0 &&
        !(read_whole_number(args, FLAG_SLIDE_BUDGET, UINT32_MAX, &budget) && budget))
        return COMPLAIN(false, "--budget is a number of requests above 0, or unlimited");
    *out = (rdfcache_stream_settings){(uint32_t)budget, .policy = given[FLAG_SLIDE_POLICY]};
    if (freshness && !parse_share(freshness, &out->least_freshness))
        return COMPLAIN(false, "--freshness '%s' is not a share; write 0.8 or 80%%", freshness);
    bool is_read = read_time_flag("lateness", given[FLAG_LATENESS], &out->lateness) &&
                   read_time_flag("latency", given[FLAG_LATENCY], &out->most_latency);
    // A duration of 0 is read as 1.
    out->lateness -= out->lateness == 1;
    return is_read;
}

static exit_code run_on(workspace *w, const char *query, const rdfcache_stream_settings *settings)
{
    const arguments *args = w->args;
    printing p = {0};
    rdfcache_stream *stream;
    rdfcache_status status =
        rdfcache_stream_open(w->model, query, settings, print_slide, &p, &stream);
    if (status)
        return status == RDFCACHE_INVALID ? EXIT_MISUSE : EXIT_FAILED;
    exit_code code =
        events_feed(w, args->operand_count > 1 ? args->operands[1] : "-", stream, &p.is_over);
    if (!code && (rdfcache_stream_finish(stream) || p.is_over))
        code = EXIT_FAILED;
    rdfcache_stream_free(stream);
    return code;
}

/// With no store named, the background is the query's own SERVICE.
static exit_code open_and_run(arguments args, const char *query,
                              const rdfcache_stream_settings *settings)
{
    char *url = NULL;
    bool has_store = args.file_count || args.values[FLAG_BACKEND] || args.values[FLAG_NAME] ||
                     args.values[FLAG_ENDPOINT];
    // A query that cannot be read is refused, with the reason, on an empty store.
    if (!has_store && rdfcache_stream_service(query, &url) == RDFCACHE_NOT_FOUND)
        return COMPLAIN(EXIT_MISUSE, "write SERVICE <URL> in full, or name a store");
    args.values[FLAG_ENDPOINT] = url ? url : args.values[FLAG_ENDPOINT];
    args.values[FLAG_OPTIONS] = has_store || url ? args.values[FLAG_OPTIONS] : NULL;
    workspace w = {.args = &args};
    exit_code code = workspace_open(&w, &args);
    if (!code)
        code = run_on(&w, query, settings);
    workspace_close(&w);
    rdfcache_free(url);
    return code;
}

exit_code run_stream(workspace *w)
{
    const arguments *args = w->args;
    rdfcache_stream_settings settings;
    if (args->operand_count < 1 || args->operand_count > 2)
        return COMPLAIN(EXIT_MISUSE,
                        "give a query file, and a file of events unless they are piped");
    if (!read_settings(args, &settings))
        return EXIT_MISUSE;
    buffer query = {0};
    problem why;
    rdfcache_status status = text_read(args->operands[0], QUERY_MAX_SIZE, &query, &why);
    const char *text = buffer_text(&query);
    exit_code code = status         ? COMPLAIN(EXIT_FAILED, "%s", why.text)
                     : query.failed ? COMPLAIN(EXIT_FAILED, "out of memory")
                                    : open_and_run(*args, text, &settings);
    buffer_free(&query);
    return code;
}
