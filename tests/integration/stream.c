// Continuous queries from C.

#include "support/upkeep.h"

#include <rdfcache/stream.h>

#define QUERY                                                                                      \
    "PREFIX : <http://example.org/> SELECT ?n FROM NAMED WINDOW :w ON :s [RANGE 2s STEP 1s] "      \
    "{ WINDOW :w { ?post :about ?s } SERVICE <urn:numbers> { ?s :p ?n } }"

typedef struct {
    rdfcache_stream *stream;
    buffer told;
} audience;

static void tell(void *data, const rdfcache_slide *slide)
{
    audience *a = data;
    assert_int_equal(rdfcache_stream_finish(a->stream), RDFCACHE_INVALID);
    buffer_printf(&a->told, "%d:", (int)(slide->time / SECOND));
    for (size_t i = 0; i < slide->row_count; i++)
        buffer_printf(&a->told, "%s=%s,", slide->names[0], slide->rows[i].value);
    buffer_printf(&a->told, "%d requests;", (int)slide->requests);
}

static rdfcache_status push(rdfcache_stream *stream, uint64_t time, const char *subject)
{
    librdf_statement *triple = librdf_new_statement_from_nodes(
        w->world, parse_node(w, &subject), parse_node(w, &(const char *){":about"}),
        parse_node(w, &(const char *){":s1"}));
    rdfcache_status status = rdfcache_stream_push(stream, time, triple);
    librdf_statement_clear(triple);
    librdf_free_statement(triple);
    return status;
}

TEST(a_slide_sees_the_hosts_writes)
{
    librdf_model *model = cached_on("trees", "");
    add_numbers(model, 3);
    audience a = {0};
    assert_int_equal(rdfcache_stream_open(model, QUERY, NULL, tell, &a, &a.stream), RDFCACHE_OK);
    assert_int_equal(push(a.stream, SECOND, ":post"), RDFCACHE_OK);
    assert_int_equal(push(a.stream, SECOND, "\"literal\""), RDFCACHE_INVALID);
    assert_int_equal(push(a.stream, UINT64_MAX, ":post"), RDFCACHE_INVALID);
    assert_int_equal(rdfcache_stream_advance(a.stream, SECOND), RDFCACHE_OK);
    add(model, ":s2 :p 7");
    assert_int_equal(push(a.stream, 3 * SECOND, ":post"), RDFCACHE_OK);
    take_away(model, ":s1 :p 1");
    add(model, ":s1 :p 8");
    assert_int_equal(rdfcache_stream_finish(a.stream), RDFCACHE_OK);
    assert_string_equal(buffer_text(&a.told),
                        "1:n=1,1 requests;2:n=1,0 requests;3:n=8,1 requests;");
    assert_int_equal(push(a.stream, 4 * SECOND, ":post"), RDFCACHE_OK);
    rdfcache_stream_free(a.stream);
    buffer_free(&a.told);

    assert_int_equal(rdfcache_stream_open(model, "ASK {}", NULL, tell, &a, &a.stream),
                     RDFCACHE_UNSUPPORTED);
    assert_null(a.stream);
    assert_contains(w->last, "only SELECT");
    librdf_free_model(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_slide_sees_the_hosts_writes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
