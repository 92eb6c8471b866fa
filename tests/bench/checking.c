// The worst case for the join test: it searches for as long as it may, and then has to recompute.
//
// Before each query come writes that match a pattern and join with nothing, and last one that
// changes the answer. The same is run with the pattern test alone, which gives up at the first.

#include "bench/bench.h"

enum {
    BOOKS = 1500,
    ROUNDS = 20,
};

typedef struct {
    const char *name;
    const char *query;
} shape;

static void fill(test_world *w, librdf_model *model)
{
    bool in_transaction = librdf_model_transaction_start(model) == 0;
    for (int i = 0; i < BOOKS; i++) {
        MUST(change(w, model, true, text(":book%d :author :person%d", i, i % 300)) == 0);
        MUST(change(w, model, true, text(":book%d :shelf :shelf%d", i, i % 100)) == 0);
        MUST(i >= 300 || change(w, model, true, text(":person%d :name \"%d\"", i, i)) == 0);
    }
    MUST(!in_transaction || librdf_model_transaction_commit(model) == 0);
}

static double time_round(test_world *w, librdf_model *model, const char *query, int decoys,
                         int round)
{
    bool adds = round % 2 == 0;
    bool in_transaction = librdf_model_transaction_start(model) == 0;
    for (int i = 0; i < decoys; i++)
        MUST(change(w, model, adds, text(":nobody%d :name \"%d\"", i, i)) == 0);
    MUST(change(w, model, adds, ":person7 :name \"seven\"") == 0);
    MUST(!in_transaction || librdf_model_transaction_commit(model) == 0);
    MUST(librdf_model_sync(model) == 0);
    return time_answer(w, model, query);
}

static void measure(test_world *w, const backend *kind, const shape *query)
{
    static const int decoy_counts[] = {400, 2};
    librdf_model *models[2];
    for (int joins = 0; joins < 2; joins++) {
        models[joins] = open_cached(w, kind, text("%s %s %d", kind->label, query->name, joins),
                                    true, joins ? "" : "cache-join-budget='0'");
        fill(w, models[joins]);
        read_answer(w, models[joins], query->query);
    }
    for (size_t d = 0; d < COUNT_OF(decoy_counts); d++) {
        double seconds[2][ROUNDS];
        for (int i = 0; i < 2 * ROUNDS; i++)
            seconds[i % 2][i / 2] =
                time_round(w, models[i % 2], query->query, decoy_counts[d], i / 2);
        double alone = median(seconds[0], ROUNDS);
        report(text("%s, %s, %d writes: over recomputing", kind->label, query->name,
                    decoy_counts[d] + 1),
               median(seconds[1], ROUNDS) / alone, "x", AT_MOST, 1.3,
               text("%.0f us alone", 1e6 * alone));
    }
    for (int joins = 0; joins < 2; joins++) {
        MUST(count_of(w, models[joins], "hits") == 0);
        librdf_free_model(models[joins]);
    }
}

void bench_checking(void)
{
    // Checking the second takes a look-up by object, which `sqlite` and `memory` scan for. The
    // third takes one by subject alone, which `hashes` scans for.
    static const shape shapes[] = {
        {"one book", PROLOGUE "SELECT ?n { :book7 :author ?a . ?a :name ?n }"},
        {"one shelf", PROLOGUE "SELECT ?n { ?b :shelf :shelf7 . ?b :author ?a . ?a :name ?n }"},
        {"any link", PROLOGUE "SELECT ?n { ?b :shelf :shelf7 . ?b ?p ?a . ?a :name ?n }"},
    };
    test_world w;
    world_open(&w);
    for (size_t b = 0; b < BACKEND_COUNT; b++) {
        backend kind = backends[b];
        // With contexts, `hashes` scans the store at each add.
        if (strcmp(kind.label, "hashes") == 0)
            continue;
        if (strcmp(kind.label, "bdb") == 0)
            kind.options = "hash-type='bdb',dir='.'";
        for (size_t s = 0; s < COUNT_OF(shapes); s++)
            measure(&w, &kind, &shapes[s]);
    }
    world_close(&w);
}
