// Records, links, the audit and the eviction policies.

#include "store/links.h"
#include "support/fixture.h"

#include "store/folder.h"

#include <math.h>
#include <stdlib.h>

static void open_folder(folder *f)
{
    char *here = realpath(".", NULL);
    assert_int_equal(
        folder_open(f, here, (folder_settings){.size = 16 << 20, .policy = POLICY_COUNT}),
        RDFCACHE_OK);
}

enum {
    KEYS = 300
};

typedef struct {
    uint64_t seed;
    int sizes[KEYS]; ///< -1 for no record
    char bytes[20000];
} churn;

static record_key nth_key(unsigned n)
{
    return key_with_number(key_in(TABLE_HEADS), n);
}

static void change_records(store_txn *txn, void *data)
{
    churn *c = data;
    for (int i = 0; i < 10; i++) {
        unsigned n = random_below(&c->seed, KEYS);
        // Around the size of a chunk, or anything.
        int size = (int)(random_below(&c->seed, 2)
                             ? 4068 + random_below(&c->seed, 8)
                             : random_below(&c->seed, 1U << random_below(&c->seed, 15)));
        if (random_below(&c->seed, 3)) {
            record_put(txn, nth_key(n), (span){c->bytes + n, (size_t)size});
        } else {
            assert_int_equal(record_delete(txn, nth_key(n)), c->sizes[n] >= 0);
            size = -1;
        }
        c->sizes[n] = size;
    }
    uint64_t weight = 0;
    for (unsigned n = 0; n < KEYS; n++)
        weight += c->sizes[n] < 0 ? 0 : record_weight((size_t)c->sizes[n]);
    assert_int_equal(txn->ledger.weight, weight);
}

TEST(records_of_any_size_read_back_and_the_file_passes_each_audit)
{
    static churn c = {.seed = 1};
    memset(c.sizes, -1, sizeof c.sizes);
    for (size_t i = 0; i < sizeof c.bytes; i++)
        c.bytes[i] = (char)random_below(&c.seed, 256);
    folder f;
    buffer value = {0};
    open_folder(&f);
    for (int round = 0; round < 200; round++) {
        assert_int_equal(folder_write(&f, 0, change_records, &c), RDFCACHE_OK);
        assert_int_equal(folder_audit(&f), RDFCACHE_OK);
        store_txn txn;
        assert_int_equal(folder_read(&f, &txn), RDFCACHE_OK);
        for (unsigned n = 0; n < KEYS; n++) {
            buffer_clear(&value);
            assert_int_equal(record_get(&txn, nth_key(n), &value), c.sizes[n] >= 0);
            assert_true(c.sizes[n] < 0 ||
                        span_equal(buffer_span(&value), (span){c.bytes + n, (size_t)c.sizes[n]}));
        }
        assert_int_equal(folder_end(&f, &txn), RDFCACHE_OK);
    }
    assert_false(f.file.was_damaged);
    buffer_free(&value);
    folder_close(&f);
}

static void try_links(store_txn *txn, void *data)
{
    (void)data;
    digest a = {1, 0}, b = {2, 0}, c = {3, 0}, elsewhere = {4, 0};
    buffer changes = {0};
    links_put(txn, a, b, span_of("first "));
    links_put(txn, b, c, span_of("second"));
    links_put(txn, c, a, span_of(""));
    assert_true(links_follow(txn, a, c, 1 << 20, &changes));
    assert_string_equal(buffer_text(&changes), "first second");
    assert_false(links_follow(txn, a, elsewhere, 1 << 20, &changes));
    assert_true(links_trim(txn, 0));
    buffer_clear(&changes);
    assert_false(links_follow(txn, a, c, 1 << 20, &changes));
    assert_true(links_follow(txn, b, a, 1 << 20, &changes));
    assert_true(links_trim(txn, 0) && links_trim(txn, 0));
    assert_int_equal(txn->ledger.log_weight, 0);
    buffer_free(&changes);
}

TEST(links_are_followed_through_a_cycle_and_pruned_oldest_first)
{
    folder f;
    open_folder(&f);
    assert_int_equal(folder_write(&f, 0, try_links, NULL), RDFCACHE_OK);
    folder_close(&f);
}

/// ACR's estimate at time `slices`.
static double demand_estimate(const demand *use, double slices)
{
    return exp(use->frequency + slices * log1p(-0.05));
}

TEST(acr_follows_its_recurrence_in_any_order)
{
    // E = 0.05 x + 0.95^(t - t_prev) E_prev
    double expected = 0.05 * 1 + pow(0.95, 7) * (0.05 * 2 + pow(0.95, 3) * 0.05);
    demand forward = {0}, backward = {0};
    static const double times[] = {1e6, 1e6 + 3, 1e6 + 10};
    for (int i = 0; i < 3; i++) {
        demand_add(&forward, i == 1 ? 2 : 1, 0, times[i]);
        demand_add(&backward, i == 1 ? 2 : 1, 0, times[2 - i]);
    }
    assert_true(fabs(demand_estimate(&forward, times[2]) - expected) < 1e-9);
    assert_true(fabs(demand_estimate(&backward, times[2]) - expected) < 1e-9);
}

TEST(the_default_weighs_frequency_by_time_saved_per_byte)
{
    double (*rank)(const demand *) = eviction_policies[0].rank;
    demand once = {.cost = 1000000, .weight = 1000};
    demand_add(&once, 1, 1, 0);
    demand often = once, costly = once, large = once;
    demand_add(&often, 3, 2, 0);
    costly.cost *= 8;
    large.weight *= 8;
    assert_true(rank(&large) < rank(&once) && rank(&once) < rank(&often) &&
                rank(&often) < rank(&costly));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(records_of_any_size_read_back_and_the_file_passes_each_audit),
        CASE(links_are_followed_through_a_cycle_and_pruned_oldest_first),
        CASE(acr_follows_its_recurrence_in_any_order),
        CASE(the_default_weighs_frequency_by_time_saved_per_byte),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
