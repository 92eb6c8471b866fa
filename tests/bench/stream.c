// How many events a continuous query takes in a second.

#include "bench/bench.h"

#include <rdfcache/stream.h>

#include <malloc.h>
#include <stdio.h>

enum {
    RATE = 50000,
    SECONDS = 16,
    USERS = 1000,
};

typedef struct {
    uint64_t rows;
    double heap[SECONDS + 1];
} totals;

static void count_slide(void *data, const rdfcache_slide *slide)
{
    totals *all = data;
    struct mallinfo2 heap = mallinfo2();
    all->rows += slide->row_count;
    all->heap[slide->time / SECOND] = (double)(heap.uordblks + heap.hblkhd);
}

static librdf_node *numbered(test_world *w, const char *kind, unsigned number)
{
    char iri[64];
    (void)snprintf(iri, sizeof iri, "http://example.org/%s%u", kind, number);
    return librdf_new_node_from_uri_string(w->world, (const void *)iri);
}

static void run(const char *what, const char *window)
{
    test_world w;
    world_open(&w);
    librdf_model *users = open_cached(&w, backend_named("trees"), "users", true, "");
    for (unsigned i = 0; i < USERS; i++)
        MUST(change(&w, users, true, text(":user%u :followers %u", i, i)) == 0);
    totals all = {0};
    rdfcache_stream *stream;
    MUST(!rdfcache_stream_open(
        users,
        text(
            "PREFIX : <http://example.org/> SELECT * FROM NAMED WINDOW :w ON :s [RANGE 4s STEP 1s] "
            "{ WINDOW :w { %s } SERVICE :users { ?user :followers ?n } }",
            window),
        &(rdfcache_stream_settings){.budget = USERS}, count_slide, &all, &stream));
    uint64_t seed = 1, start = clock_ns();
    for (unsigned i = 1; i <= RATE * SECONDS; i++) {
        librdf_statement *triple = librdf_new_statement_from_nodes(
            w.world, numbered(&w, "post", i), numbered(&w, "mentions", 0),
            numbered(&w, "user", random_below(&seed, USERS)));
        MUST(triple && !rdfcache_stream_push(stream, i * (SECOND / RATE), triple));
        librdf_free_statement(triple);
    }
    MUST(!rdfcache_stream_finish(stream));
    double seconds = seconds_since(start);
    MUST(all.rows == (uint64_t)RATE * (4 * SECONDS - 6));
    report(what, RATE * SECONDS / seconds, "", AT_LEAST, RATE, "200,000 in the window");
    report("the heap at the end, over that at half time",
           all.heap[SECONDS - 1] / all.heap[SECONDS / 2], "times", AT_MOST, 1.1, "");
    rdfcache_stream_free(stream);
    librdf_free_model(users);
    world_close(&w);
}

void bench_stream(void)
{
    run("events a second", "?post :mentions0 ?user");
    run("the same, with a join in the window", "?post :mentions0 ?user . ?post :mentions0 ?other");
}
