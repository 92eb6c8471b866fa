// Prefetching on a local store, as scheduler work.

#include "support/upkeep.h"

#define PREFETCH "cache-prefetch='yes'"
#define NUMBER(n) text("SELECT ?n { :s%d :p ?n }", n)
#define IS_KNOWN(n) text("ASK { :s%d ?p ?o }", n)

static librdf_model *taught(const char *options)
{
    librdf_model *model = cached_on("trees", options);
    add_numbers(model, 50);
    assert_false(hits(model, NUMBER(0)) || hits(model, IS_KNOWN(0)));
    return model;
}

TEST(it_is_off_unless_it_is_set)
{
    librdf_model *model = taught("");
    for (int n = 1; n < 10; n++) {
        (void)hits(model, NUMBER(n));
        (void)maintain(model);
        assert_false(hits(model, IS_KNOWN(n)));
    }
    assert_count(model, "prefetches", 0);
    librdf_free_model(model);
    assert_null(open_model(w, "cache", "store", "cache-prefetch='maybe'"));
    assert_contains(w->last, "write yes or no");
}

TEST(the_next_query_is_run_ahead_and_counted)
{
    librdf_model *model = taught(PREFETCH);
    (void)hits(model, NUMBER(1));
    assert_count(model, "prefetches", 0);
    assert_int_equal(maintain(model).refreshed, 0);
    assert_count(model, "prefetches", 1);
    assert_count(model, "prefetches-used", 0);
    for (int i = 0; i < 2; i++)
        assert_hit(model, IS_KNOWN(1), "true\n");
    assert_count(model, "prefetches-used", 1);

    // One that a write ends is neither served nor refreshed.
    (void)hits(model, NUMBER(2));
    (void)maintain(model);
    take_away(model, ":s2 :p 2");
    assert_int_equal(maintain(model).refreshed, 1);
    assert_false(would_hit(model, IS_KNOWN(2)));
    assert_string_equal(answer(w, model, IS_KNOWN(2)), "false\n");
    assert_count(model, "prefetches-used", 1);
    assert_count(model, "prefetches-wasted", 1);
    librdf_free_model(model);
}

TEST(refreshes_come_first_and_the_budget_holds)
{
    librdf_model *model = taught(PREFETCH);
    add(model, ":s0 :p 100");
    (void)hits(model, NUMBER(1));
    assert_int_equal(maintain_with(model, 0, 2).refreshed, 2);
    assert_count(model, "prefetches", 0);
    (void)maintain_with(model, 0, 1);
    assert_true(would_hit(model, IS_KNOWN(1)));
    librdf_free_model(model);
}

TEST(an_unread_guess_is_evicted_first)
{
    librdf_model *model = taught(PREFETCH ",cache-size='128K',cache-eviction='lru'");
    for (int n = 1; n < 3; n++) {
        (void)hits(model, NUMBER(n));
        (void)maintain(model);
    }
    assert_true(hits(model, IS_KNOWN(1)) && would_hit(model, IS_KNOWN(2)));
    for (int n = 0; !count_of(w, model, "evictions"); n++)
        (void)hits(model, text("ASK { ?s :filler %d }", n));
    assert_false(would_hit(model, IS_KNOWN(2)));
    assert_true(would_hit(model, IS_KNOWN(1)));
    assert_count(model, "prefetches-wasted", 1);
    librdf_free_model(model);
}

TEST(what_cannot_be_stored_is_not_run_again_and_again)
{
    librdf_model *model = cached_on("trees", PREFETCH ",cache-max-result='1K'");
    for (int i = 0; i < 2000; i++)
        add(model, text(":s%d :p %d", 1 + i % 20, i));
    for (int n = 0; n <= 20; n++) {
        (void)hits(model, IS_KNOWN(n));
        (void)maintain(model);
        (void)hits(model, NUMBER(n));
    }
    assert_in_range(count_of(w, model, "prefetches"), 1, 5);
    assert_count(model, "prefetches-wasted", count_of(w, model, "prefetches"));
    librdf_free_model(model);
}

TEST(the_thread_runs_it_when_the_host_is_idle)
{
    librdf_model *model = taught(PREFETCH "," THREAD);
    for (int n = 1; n < 20; n++) {
        add(model, text(":s%d :q 1", n));
        (void)hits(model, NUMBER(n));
        assert_hit_soon(model, IS_KNOWN(n), "true\n");
    }
    eventually(count_of(w, model, "prefetches") >= 19);
    assert_count(model, "prefetches-used", 19);
    librdf_free_model(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(it_is_off_unless_it_is_set),
        CASE(the_next_query_is_run_ahead_and_counted),
        CASE(refreshes_come_first_and_the_budget_holds),
        CASE(an_unread_guess_is_evicted_first),
        CASE(what_cannot_be_stored_is_not_run_again_and_again),
        CASE(the_thread_runs_it_when_the_host_is_idle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
