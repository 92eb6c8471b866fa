// In a Redland of another version, the storage warns once and runs every query uncached.

#include "support/fixture.h"

#include <rasqal.h>

/// Takes the place of rasqal's own, for the whole process.
const unsigned int rasqal_version_decimal = 999;

TEST(it_warns_once_and_runs_uncached)
{
    for (const backend *b = backends; b < backends + BACKEND_COUNT; b++) {
        librdf_model *model = open_cached(w, b, b->label, true, "");
        add(model, ":a :p :b");
        for (int time = 0; time < 2; time++)
            assert_string_equal(answer(w, model, "SELECT ?o { :a :p ?o }"), "o=:b\n");
        assert_count(model, "hits", 0);
        librdf_free_model(model);
    }
    assert_int_equal(w->warnings, 1);
    assert_contains(w->last, "queries run uncached");
}

int main(void)
{
    const struct CMUnitTest tests[] = {CASE(it_warns_once_and_runs_uncached)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
