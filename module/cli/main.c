#include "cli/cli.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void say(const char *format, ...)
{
    va_list list;
    va_start(list, format);
    (void)fputs("rdfcache: ", stderr);
    (void)vfprintf(stderr, format, list);
    (void)fputc('\n', stderr);
    va_end(list);
}

static rdfcache_scope scope_of(const workspace *w)
{
    return names_a_store(w->args) ? RDFCACHE_THIS_STORE : RDFCACHE_WHOLE_FOLDER;
}

static exit_code run_explain(workspace *w)
{
    char *json;
    rdfcache_status status = rdfcache_explain(w->model, w->query, &json);
    return print_report(w->args, status, json);
}

static exit_code run_stats(workspace *w)
{
    char *json;
    rdfcache_status status = rdfcache_stats(w->model, &json);
    return print_report(w->args, status, json);
}

static exit_code run_list(workspace *w)
{
    char *json;
    rdfcache_status status = w->args->values[FLAG_CLUSTERS]
                                 ? rdfcache_clusters(w->model, scope_of(w), &json)
                                 : rdfcache_list(w->model, scope_of(w), &json);
    return print_report(w->args, status, json);
}

static exit_code run_purge(workspace *w)
{
    char *json;
    rdfcache_status status = rdfcache_purge(w->model, scope_of(w), &json);
    return print_report(w->args, status, json);
}

static exit_code run_check(workspace *w)
{
    char *json;
    rdfcache_status status = rdfcache_check(w->model, &json);
    return print_report(w->args, status, json);
}

static exit_code run_pin(workspace *w)
{
    return rdfcache_pin(w->model, w->query, true) ? EXIT_FAILED : EXIT_OK;
}

static exit_code run_unpin(workspace *w)
{
    return rdfcache_pin(w->model, w->query, false) ? EXIT_FAILED : EXIT_OK;
}

typedef struct {
    const char *name;
    const char *operands;
    const char *help;
    unsigned groups;
    exit_code (*run)(workspace *w);
} subcommand;

static exit_code run_simulation(workspace *w)
{
    return run_simulate(w->args);
}

#define ON_QUERY "STORE (-e TEXT | FILE)"
static const subcommand subcommands[] = {
    {"query", ON_QUERY, "run a query through the cache", TAKES_STORE | TAKES_QUERY | TAKES_OUTPUT,
     run_query},
    {"update", ON_QUERY, "run a SPARQL update", TAKES_STORE | TAKES_QUERY | TAKES_UPDATE,
     run_update},
    {"explain", ON_QUERY, "say whether a query would hit, and why",
     TAKES_STORE | TAKES_QUERY | TAKES_JSON, run_explain},
    {"pin", ON_QUERY, "exempt a query from eviction", TAKES_STORE | TAKES_QUERY, run_pin},
    {"unpin", ON_QUERY, "let it be evicted again", TAKES_STORE | TAKES_QUERY, run_unpin},
    {"stats", "", "show the cache folder's size and counters", TAKES_STORE | TAKES_JSON, run_stats},
    {"list", "[STORE]", "show the entries, or their clusters",
     TAKES_STORE | TAKES_LIST | TAKES_JSON, run_list},
    {"purge", "[STORE]", "remove the entries", TAKES_STORE | TAKES_JSON, run_purge},
    {"check", "[STORE]", "verify the cache file and the store's entries", TAKES_STORE | TAKES_JSON,
     run_check},
    {"watch", "STORE [-e TEXT | FILE]", "print a JSON line for each change of a result",
     TAKES_STORE | TAKES_QUERY | TAKES_UPKEEP | TAKES_WATCH, run_watch},
    {"maintain", "STORE", "refresh what is due, once", TAKES_STORE | TAKES_UPKEEP | TAKES_JSON,
     run_maintain},
    {"mirror", "STORE (URL | FILE)", "make a named graph equal to a document",
     TAKES_STORE | TAKES_DOCUMENT, run_mirror},
    {"warm", "LOG STORE", "fill the cache from a log or a folder of queries",
     TAKES_STORE | TAKES_LOG | TAKES_JSON, run_warm},
    {"stream", "QUERY [EVENTS] [STORE]", "join a sliding window with a store or an endpoint",
     TAKES_STORE | TAKES_STREAM, run_stream},
    {"serve", "STORE", "answer SPARQL over HTTP", TAKES_STORE | TAKES_SERVER | TAKES_UPKEEP,
     run_serve},
    {"sql", "ACTION STORE", "install, status or uninstall: triggers for outside writes",
     TAKES_STORE | TAKES_SQL | TAKES_JSON, run_sql},
    {"simulate", "KIND [TRACE]", "try the policies: refresh, eviction, prefetch or stream",
     TAKES_SIMULATION | TAKES_JSON, run_simulation},
};

static const char store_help[] =
    "STORE is -D FILE..., --backend TYPE --name NAME [--options STRING], or --endpoint URL.";

static void print_help(FILE *out)
{
    (void)fprintf(out, "Usage: rdfcache SUBCOMMAND [FLAGS]\n\n");
    for (size_t i = 0; i < COUNT_OF(subcommands); i++)
        (void)fprintf(out, "  %-9s%-24s%s\n", subcommands[i].name, subcommands[i].operands,
                      subcommands[i].help);
    (void)fprintf(out, "\n%s\nSee also rdfcache SUBCOMMAND --help, and rdfcache --version.\n",
                  store_help);
}

static exit_code run(const subcommand *command, const arguments *args)
{
    if (args->values[FLAG_HELP]) {
        printf("Usage: rdfcache %s %s\n  %s\n\n", command->name, command->operands, command->help);
        arguments_print_help(command->groups | TAKES_HELP);
        if (command->groups & TAKES_STORE)
            printf("\n%s\n", store_help);
        return EXIT_OK;
    }
    if ((command->groups & NEEDS_STORE) && !names_a_store(args))
        return COMPLAIN(EXIT_MISUSE, "no store is given. %s", store_help);
    workspace w = {.args = args};
    // The server and a stream open their own, once they have checked their flags.
    bool opens =
        (command->groups & TAKES_STORE) && !(command->groups & (TAKES_SERVER | TAKES_STREAM));
    exit_code code = opens ? workspace_open(&w, args) : EXIT_OK;
    if (!code)
        code = command->run(&w);
    workspace_close(&w);
    return code;
}

static bool is_one_of(const char *word, const char *a, const char *b)
{
    return strcmp(word, a) == 0 || strcmp(word, b) == 0;
}

static exit_code dispatch(int argc, char **argv)
{
    if (argc < 2 || is_one_of(argv[1], "-h", "--help") || strcmp(argv[1], "help") == 0) {
        print_help(argc < 2 ? stderr : stdout);
        return argc < 2 ? EXIT_MISUSE : EXIT_OK;
    }
    if (is_one_of(argv[1], "-v", "--version")) {
        printf("rdfcache %s\n", rdfcache_version());
        return EXIT_OK;
    }
    for (size_t i = 0; i < COUNT_OF(subcommands); i++) {
        if (strcmp(argv[1], subcommands[i].name) != 0)
            continue;
        arguments args;
        exit_code code =
            arguments_parse(argc - 1, argv + 1, subcommands[i].groups | TAKES_HELP, &args);
        if (!code)
            code = run(&subcommands[i], &args);
        free(args.files);
        if (code == EXIT_MISUSE)
            say("see rdfcache %s --help", argv[1]);
        return code;
    }
    return COMPLAIN(EXIT_MISUSE, "'%s' is not a subcommand; see rdfcache --help", argv[1]);
}

int main(int argc, char **argv)
{
    exit_code code = dispatch(argc, argv);
    if (fflush(stdout) != 0 || ferror(stdout))
        return COMPLAIN(EXIT_FAILED, "cannot write the output: %s", strerror(errno));
    return code;
}
