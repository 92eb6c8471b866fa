// rdfcache simulate refresh

#include "cli/simulate.h"

#include "cli/number.h"
#include "cli/trace.h"

#include <float.h>
#include <jansson.h>
#include <math.h>
#include <stdio.h>
#include <strings.h>

typedef struct {
    const char *policy; ///< NULL for all
    double budget;
    uint32_t slots; ///< 0 to take the trace's
} settings;

static exit_code check_policy(const char *policy)
{
    buffer names = {0};
    bool is_known = false;
    const char *name;
    for (size_t i = 0; (name = rdfcache_refresh_policy_name(i)); i++) {
        is_known |= strcasecmp(name, policy) == 0;
        buffer_printf(&names, "%s%s", i ? ", " : "", name);
    }
    if (!is_known)
        say("--policy '%s' is not a refresh policy; write one of %s", policy, buffer_text(&names));
    buffer_free(&names);
    return is_known ? EXIT_OK : EXIT_MISUSE;
}

static exit_code read_settings(const arguments *args, settings *out)
{
    const char *budget = args->values[FLAG_BUDGET], *slots = args->values[FLAG_SLOTS];
    *out = (settings){.policy = args->values[FLAG_POLICY], .budget = INFINITY};
    if (!budget)
        return COMPLAIN(EXIT_MISUSE, "no budget is given; add --budget COST, for each slot");
    if (strcasecmp(budget, "inf") != 0 && !parse_amount(span_of(budget), DBL_MAX, &out->budget))
        return COMPLAIN(EXIT_MISUSE, "--budget '%s' is not a number from 0 up, or inf", budget);
    if (slots && (!parse_whole(span_of(slots), TRACE_MAX_SLOTS, &out->slots) || !out->slots))
        return COMPLAIN(EXIT_MISUSE, "--slots '%s' is not a whole number from 1 to %d", slots,
                        TRACE_MAX_SLOTS);
    return out->policy ? check_policy(out->policy) : EXIT_OK;
}

static rdfcache_status add_run(const refresh_trace *trace, const settings *given,
                               const char *policy, json_t *runs)
{
    char *json;
    rdfcache_status status = rdfcache_simulate_refresh(policy, trace->items, trace->count,
                                                       given->slots, given->budget, &json);
    if (!status && json_array_append_new(runs, json_loads(json, 0, NULL)))
        status = RDFCACHE_NO_MEMORY;
    rdfcache_free(json);
    return status;
}

/// The clairvoyant run comes last in either case.
static rdfcache_status run_all(const refresh_trace *trace, const settings *given, json_t *runs)
{
    rdfcache_status status = RDFCACHE_OK;
    const char *name;
    for (size_t i = 0; !status && (name = rdfcache_refresh_policy_name(i)); i++)
        if (!given->policy || strcasecmp(name, given->policy) == 0 ||
            strcmp(name, RDFCACHE_CLAIRVOYANT) == 0)
            status = add_run(trace, given, name, runs);
    return status;
}

static exit_code print_runs_as_json(const arguments *args, const refresh_trace *trace,
                                    const settings *given, json_t *runs)
{
    json_t *budget = isinf(given->budget) ? json_null() : json_real(given->budget);
    json_t *report = json_pack("{sI sI so}", "items", (json_int_t)trace->count, "slots",
                               (json_int_t)given->slots, "budget", budget);
    json_t *bound = json_array_get(runs, json_array_size(runs) - 1);
    bool has_failed = given->policy ? json_object_update(report, json_array_get(runs, 0)) ||
                                          json_object_set(report, RDFCACHE_CLAIRVOYANT, bound)
                                    : json_object_set(report, "runs", runs);
    char *json = has_failed ? NULL : json_dumps(report, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    json_decref(report);
    return print_report(args, json ? RDFCACHE_OK : RDFCACHE_NO_MEMORY, json);
}

static void print_table(const refresh_trace *trace, const settings *given, const json_t *runs)
{
    static const char *const columns[] = {"stale_share", "total",       "relevant",
                                          "irrelevant",  "effectivity", "abs_delay",
                                          "max_delay",   "abs_miss",    "max_miss"};
    printf("%zu items, %u slots, a budget of %g for each\n\n%-18s", trace->count, given->slots,
           given->budget, "policy");
    for (size_t c = 0; c < COUNT_OF(columns); c++)
        printf(" %11s", columns[c]);
    for (size_t r = 0; r < json_array_size(runs); r++) {
        const json_t *run = json_array_get(runs, r);
        printf("\n%-18s", json_string_value(json_object_get(run, "policy")));
        for (size_t c = 0; c < COUNT_OF(columns); c++) {
            const json_t *value = json_object_get(run, columns[c]);
            if (json_is_real(value))
                printf(" %10.3f%%", 100 * json_real_value(value));
            else
                printf(" %11lld", (long long)json_integer_value(value));
        }
    }
    printf("\n");
}

static exit_code simulate(const arguments *args, const refresh_trace *trace, const settings *given)
{
    json_t *runs = json_array();
    rdfcache_status status = runs ? run_all(trace, given, runs) : RDFCACHE_NO_MEMORY;
    long long left_out =
        json_integer_value(json_object_get(json_array_get(runs, 0), "over_budget"));
    if (left_out)
        say("items that cost more than the budget are never refreshed: %lld of %zu", left_out,
            trace->count);
    exit_code code = EXIT_OK;
    if (status)
        code = COMPLAIN(EXIT_FAILED, "%s", rdfcache_strerror(status));
    else if (args->values[FLAG_JSON])
        code = print_runs_as_json(args, trace, given, runs);
    else
        print_table(trace, given, runs);
    json_decref(runs);
    return code;
}

exit_code run_simulate_refresh(const arguments *args, const char *path)
{
    settings given;
    exit_code code = read_settings(args, &given);
    if (code)
        return code;
    refresh_trace trace;
    problem why;
    if (trace_read(path, &trace, &why)) {
        code = COMPLAIN(EXIT_FAILED, "%s", why.text);
    } else {
        given.slots = given.slots ? given.slots : trace.slots;
        code = simulate(args, &trace, &given);
    }
    trace_free(&trace);
    return code;
}
