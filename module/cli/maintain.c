// rdfcache maintain, mirror and watch

#include "cli/cli.h"

#include "base/clock.h"
#include "cli/number.h"
#include "cli/signals.h"

#include <rdfcache/maintain.h>

#include <jansson.h>
#include <stdatomic.h>
#include <stdio.h>

exit_code run_maintain(workspace *w)
{
    rdfcache_progress done;
    if (rdfcache_maintain(w->model, NULL, &done))
        return EXIT_FAILED;
    json_t *report =
        json_pack("{sI sI sI sI sI}", "kept", (json_int_t)done.kept, "refreshed",
                  (json_int_t)done.refreshed, "changed", (json_int_t)done.changed, "failed",
                  (json_int_t)done.failed, "pending", (json_int_t)done.pending);
    exit_code code = print_json(w->args, report);
    return done.failed ? EXIT_FAILED : code;
}

exit_code run_mirror(workspace *w)
{
    const arguments *args = w->args;
    if (args->operand_count != 1)
        return COMPLAIN(EXIT_MISUSE, "give one document, as a URL or a file");
    if (rdfcache_mirror(w->model, args->operands[0], args->values[FLAG_GRAPH],
                        args->values[FLAG_FORMAT], 0))
        return EXIT_FAILED;
    uint64_t changes = 0;
    (void)rdfcache_counter(w->model, "refresh-changes", &changes);
    say(changes ? "the graph has been changed" : "the graph was up to date");
    return EXIT_OK;
}

/// How many more lines to print. The listener runs on the cache's thread.
static _Atomic uint64_t lines_left;

static void print_change(void *data, const rdfcache_change *change)
{
    (void)data;
    if (lines_left > 0)
        lines_left = puts(change->json) < 0 || fflush(stdout) != 0 ? 0 : lines_left - 1;
}

static exit_code add_watch(workspace *w)
{
    // A query that cannot run would otherwise be tried for ever.
    librdf_query_results *results = execute_query(w);
    librdf_free_query_results(results);
    if (!results || w->errors)
        return EXIT_FAILED;
    const char *file = w->args->query_file;
    return rdfcache_watch(w->model, file ? file : "query", w->query, NULL, NULL) ? EXIT_FAILED
                                                                                 : EXIT_OK;
}

exit_code run_watch(workspace *w)
{
    uint64_t count = UINT64_MAX;
    if (!read_count("count", w->args->values[FLAG_LINES], &count))
        return EXIT_MISUSE;
    lines_left = count;
    sigset_t ends;
    if (!block_end_signals(&ends))
        return COMPLAIN(EXIT_FAILED, "cannot wait for signals");
    rdfcache_status status = rdfcache_listen(w->model, print_change, NULL);
    if (status == RDFCACHE_NOT_FOUND && !w->query)
        return COMPLAIN(EXIT_MISUSE, "nothing is watched; add -e TEXT, a query file, or a config "
                                     "file with a [watch NAME]");
    exit_code code = w->query ? add_watch(w) : EXIT_OK;
    while (!code && lines_left > 0 && !is_signalled(&ends, 20 * MILLISECOND))
        code = rdfcache_maintain(w->model, NULL, NULL) ? EXIT_FAILED : EXIT_OK;
    return code;
}
