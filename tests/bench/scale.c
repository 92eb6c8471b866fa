// A hit, a write and resident memory, with 1,000 entries and with 100,000.

#include "bench/bench.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    MANY = 100000,
    FEW = 1000,
    SAMPLE = 20000,
    ROUNDS = 11,
};

typedef struct {
    test_world world;
    librdf_model *model;
    unsigned entries;
    uint64_t random;
} subject;

static void ask(subject *s, unsigned item)
{
    char query[256];
    (void)snprintf(query, sizeof query, PROLOGUE "SELECT ?p ?o { :item%u ?p ?o }", item);
    read_answer(&s->world, s->model, query);
}

/// The data is the same whatever the number of entries. With none, it is plain Redland.
static void prepare(subject *s, const char *name, unsigned entries)
{
    *s = (subject){.entries = entries};
    world_open(&s->world);
    s->model = open_model(&s->world, entries ? "cache" : "trees", name,
                          entries ? text("backend='trees',cache-dir='%s'", name) : "");
    MUST(s->model);
    for (unsigned i = 0; i < MANY; i++) {
        MUST(change(&s->world, s->model, true, text(":item%u :label \"item %u\"", i, i)) == 0);
        MUST(change(&s->world, s->model, true, text(":item%u :kind :kind%u", i, i % 50)) == 0);
    }
    // The second pass leaves a pending hit on every entry, which is the most memory it can take.
    for (unsigned i = 0; i < 2 * (entries ? entries : MANY); i++)
        ask(s, i % (entries ? entries : MANY));
}

/// Entries are picked evenly at random, which is the hardest on the processor's caches.
static double time_hits(subject *s)
{
    uint64_t start = clock_ns();
    for (int i = 0; i < SAMPLE; i++)
        ask(s, random_below(&s->random, s->entries));
    return seconds_since(start) / SAMPLE;
}

static double time_writes(subject *s)
{
    const char *cursor = ":new :label \"new\"";
    librdf_node *nodes[3];
    for (size_t i = 0; i < COUNT_OF(nodes); i++)
        nodes[i] = parse_node(&s->world, &cursor);
    librdf_statement *triple =
        librdf_new_statement_from_nodes(s->world.world, nodes[0], nodes[1], nodes[2]);
    uint64_t start = clock_ns();
    for (int i = 0; i < SAMPLE; i++)
        MUST((i % 2 ? librdf_model_remove_statement : librdf_model_add_statement)(s->model,
                                                                                  triple) == 0);
    librdf_free_statement(triple);
    return seconds_since(start) / SAMPLE;
}

/// Anonymous memory, which leaves out the map, in MB, of a process that did what `prepare` does.
static double resident(const char *name, unsigned entries)
{
    double *result = shared_memory(sizeof *result);
    pid_t child = fork();
    if (child == 0) {
        subject s;
        buffer status = {0};
        prepare(&s, name, entries);
        (void)time_writes(&s);
        read_command(text("grep RssAnon /proc/%d/status", getpid()), &status);
        *result = strtod(status.data + strlen("RssAnon:"), NULL) / 1024;
        _exit(0);
    }
    MUST(child_succeeded(child));
    return *result;
}

static void compare(const char *what, subject both[2], double (*measure)(subject *))
{
    double seconds[2][ROUNDS];
    for (int i = 0; i < 2 * ROUNDS; i++)
        seconds[i % 2][i / 2] = measure(&both[i % 2]);
    double few = median(seconds[0], ROUNDS);
    report(text("%s, 100,000 entries over 1,000", what), median(seconds[1], ROUNDS) / few, "x",
           AT_MOST, 1.5, text("%.2f us with 1,000", 1e6 * few));
}

void bench_scale(void)
{
    double plain = resident("plain", 0);
    report("resident memory over plain", resident("memory", MANY) - plain, " MB", AT_MOST, 32,
           text("%.0f MB on plain", plain));
    subject both[2];
    prepare(&both[0], "few", FEW);
    prepare(&both[1], "many", MANY);
    compare("a hit", both, time_hits);
    MUST(count_of(&both[1].world, both[1].model, "misses") == MANY);
    compare("a write", both, time_writes);
    for (size_t i = 0; i < COUNT_OF(both); i++) {
        librdf_free_model(both[i].model);
        world_close(&both[i].world);
    }
}
