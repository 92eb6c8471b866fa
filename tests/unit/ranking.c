// Tracks and the refresh policies, against the formulas of the papers.

#include "schedule/ranking.h"
#include "support/fixture.h"

#include "base/buffer.h"
#include "schedule/pagerank.h"

#include <math.h>

static track begun(double at, double cost, uint32_t size)
{
    track t;
    track_begin(&t, &(observation){.at = at, .cost = cost, .size = size});
    return t;
}

static void see(track *t, double at, double distance)
{
    track_add(t, &(observation){at, t->cost, distance, distance > 0, t->size});
}

static double rank_of(const char *policy, const track *t, double now)
{
    candidate c = {.track = t, .demand = 1, .is_due = true};
    ranking_sort(refresh_policy_find(policy), &c, 1, now, 1);
    return c.rank;
}

/// The chosen tracks as letters, the first track being "a".
static const char *order_of(const char *policy, const track *tracks, size_t count, double now)
{
    static char letters[9];
    candidate all[8];
    for (size_t i = 0; i < count; i++)
        all[count - 1 - i] =
            (candidate){.track = &tracks[i], .demand = 1, .order = (uint32_t)i, .is_due = true};
    size_t chosen = ranking_sort(refresh_policy_find(policy), all, count, now, INFINITY);
    for (size_t i = 0; i < chosen; i++)
        letters[i] = (char)('a' + all[i].order);
    letters[chosen] = '\0';
    return letters;
}

TEST(policies_are_found_by_name)
{
    assert_ptr_equal(refresh_policy_find("Adaptive"), refresh_policies);
    assert_true(refresh_policy_find("pagerank")->needs_links);
    assert_null(refresh_policy_find("clairvoyant"));
}

TEST(ties_go_to_the_older_and_then_by_order)
{
    track tracks[] = {begun(5, 1, 7), begun(2, 1, 7), begun(5, 1, 7), begun(8, 1, 9)};
    assert_string_equal(order_of("round-robin", tracks, 4, 10), "bacd");
    assert_string_equal(order_of("age", tracks, 4, 10), "bacd");
    assert_string_equal(order_of("size", tracks, 4, 10), "dbac");
}

TEST(job_length_is_a_median_that_fades_with_age)
{
    track t = begun(0, 4, 1);
    const double costs[] = {2, 90, 3, 5, 6, 7}, medians[] = {3, 4, 3.5, 4, 5, 6};
    for (size_t i = 0; i < COUNT_OF(costs); i++) {
        track_add(&t, &(observation){.at = (double)i + 1, .cost = costs[i]});
        assert_near(t.cost, medians[i]);
    }
    // Equations 2 and 3 of Knuth and others.
    assert_near(exp(-rank_of("sjf", &t, 10)), exp(-0.5 * 4) * 6);
    assert_near(exp(-rank_of("ljf", &t, 10)), exp(-0.5 * 4) / 6);

    track tracks[] = {begun(9, 1, 1), begun(9, 8, 1), begun(0, 4, 1)};
    assert_string_equal(order_of("sjf", tracks, 3, 10), "cab");
    assert_string_equal(order_of("ljf", tracks, 3, 1e6), "cba");
}

TEST(sums_over_the_history_follow_the_papers)
{
    track t = begun(0, 1, 10);
    see(&t, 2, 0.5);
    see(&t, 3, 0);
    see(&t, 7, 0.2);
    // Equations 4 and 6 of Knuth and others, then 5.7 of the thesis, and 3.3 with AACP's weights.
    assert_near(rank_of("change-rate", &t, 9), exp(-0.5 * 7) - exp(-0.5 * 6) + exp(-0.5 * 2));
    assert_near(rank_of("dynamics-jaccard", &t, 9), 0.5 * exp(-7) + 0.2 * exp(-2));
    assert_near(rank_of("thesis-change-rate", &t, 9), 0.5 / 2 + 0.2 / 4);
    assert_near(rank_of("pasu", &t, 9), exp2(-7.0 / 32) * 0.5 / 2 + exp2(-2.0 / 32) * 0.2 / 4);
}

TEST(the_snapshots_of_example_3_2_have_four_changed_triples)
{
    // They share 14 of 18 triples, however the other four are split.
    for (uint32_t size = 14; size <= 18; size++) {
        track t = begun(0, 1, size);
        track_add(&t, &(observation){1, 1, 1 - 14.0 / 18, true, 32 - size});
        assert_near(rank_of("change-ratio", &t, 1), 4);
        assert_near(rank_of("pasu", &t, 1), 4.0 / 18);
        see(&t, 2, 0);
        assert_near(rank_of("change-ratio", &t, 2), 0);
    }
}

TEST(a_new_order_of_rows_is_a_change_of_no_distance)
{
    track t = begun(0, 1, 5);
    track_add(&t, &(observation){.at = 1, .cost = 1, .has_changed = true, .size = 5});
    assert_near(rank_of("change-rate", &t, 1), 1);
    assert_near(rank_of("dynamics-jaccard", &t, 1), 0);
}

static void assert_lifetime(const char *policy, const track *t, double slots)
{
    assert_string_equal(order_of(policy, t, 1, t->refreshed_at + slots - 0.25), "");
    assert_string_equal(order_of(policy, t, 1, t->refreshed_at + slots), "a");
}

TEST(a_lifetime_doubles_and_a_change_halves_or_resets_it)
{
    static const struct {
        double distance, halved, reset;
    } steps[] = {{1, 1, 1},   {0, 2, 2},   {0, 4, 4},  {0, 8, 8}, {0, 16, 16},
                 {0, 32, 32}, {0, 32, 32}, {1, 16, 1}, {1, 8, 1}, {0, 16, 2}};
    track t = begun(0, 1, 1);
    assert_lifetime("ttl", &t, 1);
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        see(&t, t.refreshed_at + 40, steps[i].distance);
        assert_lifetime("ttl", &t, steps[i].halved);
        assert_lifetime("ttl-reset", &t, steps[i].reset);
    }
}

TEST(every_policy_takes_the_stale_and_none_takes_what_is_not_due)
{
    track old = begun(0, 1, 1), recent = begun(100, 1, 1);
    for (const refresh_policy *policy = refresh_policies; policy->name; policy++) {
        candidate all[] = {
            {.track = &old, .demand = 9, .order = 0, .is_stale = true},
            {.track = &recent, .demand = 1, .order = 1, .is_due = true, .is_stale = true},
        };
        assert_int_equal(ranking_sort(policy, all, 2, 100, 0.5), 1);
        assert_true(all[0].track == &recent && all[1].track == &old);
        assert_int_equal(ranking_sort(policy, NULL, 0, 100, 1), 0);
    }
}

TEST(no_rank_is_nan)
{
    static const double amounts[] = {0, 1e-300, 1e-6, 1, 2e9, 1e300}, times[] = {0, 1e-7, 1, 2e9};
    static const double budgets[] = {0, 1e-9, 1, INFINITY};
    uint64_t seed = 1;
#define ANY(array) (array)[random_below(&seed, COUNT_OF(array))]
    for (int round = 0; round < 5000; round++) {
        track tracks[4];
        candidate all[4];
        size_t count = 1 + random_below(&seed, 4);
        for (size_t i = 0; i < count; i++) {
            tracks[i] = begun(ANY(times), ANY(amounts), random_below(&seed, 2));
            for (unsigned n = random_below(&seed, 3); n > 0; n--)
                see(&tracks[i], ANY(times), random_below(&seed, 2));
            all[i] = (candidate){.track = &tracks[i], .demand = ANY(amounts), .is_due = true};
            all[i].kind = random_below(&seed, 3);
            all[i].is_stale = random_below(&seed, 4) == 0;
        }
        for (const refresh_policy *policy = refresh_policies; policy->name; policy++) {
            ranking_sort(policy, all, count, ANY(times), ANY(budgets));
            for (size_t i = 0; i < count; i++)
                assert_false(isnan(all[i].rank));
        }
    }
}

TEST(pagerank_solves_its_equations)
{
    // Item 3 links to nothing, and nothing links to item 0.
    const item_link links[] = {{0, 1}, {0, 2}, {1, 2}, {2, 1}, {2, 3}};
    double r[4];
    assert_true(pagerank(4, links, COUNT_OF(links), r));
    double base = (0.15 + 0.85 * r[3]) / 4;
    assert_near(r[0], base);
    assert_near(r[1], base + 0.85 * (r[0] / 2 + r[2] / 2));
    assert_near(r[2], base + 0.85 * (r[0] / 2 + r[1]));
    assert_near(r[3], base + 0.85 * r[2] / 2);
    assert_true(pagerank(2, NULL, 0, r) && pagerank(0, NULL, 0, NULL));
    assert_near(r[1], 0.5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(policies_are_found_by_name),
        cmocka_unit_test(ties_go_to_the_older_and_then_by_order),
        cmocka_unit_test(job_length_is_a_median_that_fades_with_age),
        cmocka_unit_test(sums_over_the_history_follow_the_papers),
        cmocka_unit_test(the_snapshots_of_example_3_2_have_four_changed_triples),
        cmocka_unit_test(a_new_order_of_rows_is_a_change_of_no_distance),
        cmocka_unit_test(a_lifetime_doubles_and_a_change_halves_or_resets_it),
        cmocka_unit_test(every_policy_takes_the_stale_and_none_takes_what_is_not_due),
        cmocka_unit_test(no_rank_is_nan),
        cmocka_unit_test(pagerank_solves_its_equations),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
