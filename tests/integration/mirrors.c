// Files mirrored into a named graph. tests/outside/mirrors.py fetches documents over HTTP.

#include "support/upkeep.h"

#include <stdio.h>

#define GRAPH EXAMPLE "mirror"
#define TITLES "SELECT ?t { GRAPH :mirror { :book :title ?t } }"
#define AUTHORS "SELECT ?n { ?b :author [ :name ?n ] }"

static void publish(const char *path, const char *turtle)
{
    write_file("draft", text("@prefix : <" EXAMPLE "> .\n%s\n", turtle));
    assert_int_equal(rename("draft", path), 0);
}

static void mirror(librdf_model *model)
{
    assert_int_equal(rdfcache_mirror(model, "books.ttl", GRAPH, NULL, 1), RDFCACHE_OK);
}

static bool has_title(librdf_model *model, const char *title)
{
    return strcmp(answer(w, model, TITLES), text("t=\"%s\"\n", title)) == 0;
}

TEST(only_the_changed_triples_are_written)
{
    for (const backend *b = backends; b < backends + BACKEND_COUNT; b++) {
        if (!b->has_graphs)
            continue;
        librdf_model *model = open_cached(w, b, b->label, true, "");
        add(model, ":book :title \"Emma\" :other");
        publish("books.ttl", ":book :title 'Dune' ; :author [ :name 'Herbert' ] ; :sold 1 .");
        mirror(model);
        assert_true(has_title(model, "Dune"));
        assert_string_equal(answer(w, model, AUTHORS), "n=\"Herbert\"\n");
        publish("books.ttl", ":book :sold 1 ; :author [ :name 'Herbert' ] ; :title 'Emma' .");
        rdfcache_progress done = maintain(model);
        assert_int_equal(done.changed, 2);
        assert_int_equal(done.kept, 1);
        assert_hit(model, AUTHORS, "n=\"Herbert\"\n");
        assert_hit(model, TITLES, "t=\"Emma\"\n");
        publish("books.ttl", ":book :title 'Dune' .");
        (void)maintain(model);
        assert_string_equal(answer(w, model, "SELECT ?t { GRAPH :other { ?b ?p ?t } }"),
                            "t=\"Emma\"\n");
        assert_string_equal(answer(w, model, "SELECT ?t { GRAPH :mirror { ?b ?p ?t } }"),
                            "t=\"Dune\"\n");
        librdf_free_model(model);
    }
    assert_int_equal(w->errors + w->warnings, 0);
}

TEST(another_spelling_of_the_same_triples_writes_nothing)
{
    librdf_model *model = cached_on("sqlite", "");
    publish("books.ttl",
            text(":book :is %s .",
                 "true, '1'^^<" XSD "boolean>, 'x'@EN-gb, 01, 1.0, \"it's\", '', ( 1 1 [] )"));
    mirror(model);
    publish("books.ttl", ":book :is ( 1 1 _:z ), '', \"it's\", 1.0, 01, 'x'@EN-gb, true . # again");
    rdfcache_progress done = maintain(model);
    assert_int_equal(done.refreshed, 1);
    assert_int_equal(done.changed, 0);
    assert_int_equal(librdf_model_size(model), 13);
    librdf_free_model(model);
}

TEST(a_failed_fetch_leaves_the_graph_as_it_was)
{
    librdf_model *model = cached_on("hashes", "cache-slot='1ms'");
    assert_int_not_equal(rdfcache_mirror(model, "books.ttl", GRAPH, NULL, 1), RDFCACHE_OK);
    assert_contains(w->last, "books.ttl");
    publish("books.ttl", ":book :title 'Dune' .");
    eventually(maintain(model).changed);
    publish("books.ttl", ":book :title 'Emma' . :book :title 'Uly");
    eventually(maintain(model).failed);
    assert_contains(w->last, "is not up to date");
    write_file("books.ttl", "");
    eventually(maintain(model).failed);
    assert_int_equal(remove("books.ttl"), 0);
    eventually(maintain(model).failed);
    assert_true(has_title(model, "Dune"));
    publish("books.ttl", ":book :title 'Emma' .");
    eventually(maintain(model).changed);
    assert_true(has_title(model, "Emma"));
    librdf_free_model(model);
}

TEST(a_write_to_the_graph_by_the_host_is_undone)
{
    librdf_model *model = cached_on("sqlite", "");
    publish("books.ttl", ":book :title 'Dune' .");
    mirror(model);
    add(model, ":book :title \"Emma\" :mirror");
    (void)maintain(model);
    assert_true(has_title(model, "Dune"));
    assert_int_equal(rdfcache_unmirror(model, GRAPH), RDFCACHE_OK);
    publish("books.ttl", ":book :title 'Emma' .");
    (void)maintain(model);
    assert_true(has_title(model, "Dune"));
    librdf_free_model(model);
}

TEST(it_waits_for_the_hosts_streams_results_and_transactions)
{
    librdf_model *model = cached_on("sqlite", "");
    publish("books.ttl", ":book :title 'Dune' .");
    mirror(model);
    librdf_query *query = new_query(w, "SELECT * { ?s ?p ?o }");
    librdf_stream *stream = librdf_model_as_stream(model);
    librdf_iterator *graphs = librdf_model_get_contexts(model);
    librdf_query_results *results = librdf_query_execute(query, model);
    publish("books.ttl", ":book :title 'Emma' .");
    assert_int_equal(maintain(model).refreshed, 1);
    assert_true(has_title(model, "Dune"));
    librdf_free_stream(stream);
    assert_true(has_title(model, "Dune"));
    librdf_free_iterator(graphs);
    assert_true(has_title(model, "Dune"));
    assert_int_equal(librdf_model_transaction_start(model), 0);
    librdf_free_query_results(results);
    assert_true(has_title(model, "Dune"));
    assert_int_equal(librdf_model_transaction_rollback(model), 0);
    assert_true(has_title(model, "Emma"));
    librdf_free_query(query);
    librdf_free_model(model);
}

TEST(it_does_not_wait_for_what_has_been_read_to_its_end)
{
    librdf_model *model = cached_on("hashes", "");
    publish("books.ttl", ":book :title 'Dune' .");
    mirror(model);
    librdf_query *query = new_query(w, "ASK { ?s ?p ?o FILTER(RAND() < 2) }");
    librdf_query_results *results = librdf_query_execute(query, model);
    assert_int_equal(librdf_query_results_get_boolean(results), 1);
    librdf_stream *stream = librdf_model_as_stream(model);
    assert_true(librdf_stream_next(stream));
    publish("books.ttl", ":book :title 'Emma' .");
    assert_int_equal(maintain(model).changed, 1);
    librdf_free_stream(stream);
    librdf_free_query_results(results);
    librdf_free_query(query);
    librdf_free_model(model);
}

TEST(a_config_file_and_the_thread_keep_an_unmodified_program_up_to_date)
{
    write_file("config",
               "[mirror books]\nsource = books.ttl\ngraph = <" GRAPH ">\ninterval = 5ms\n");
    for (const backend *b = backends; b < backends + BACKEND_COUNT; b++) {
        if (!b->has_graphs)
            continue;
        publish("books.ttl", ":book :title 'Dune' .");
        librdf_model *model = open_cached(w, b, b->label, true, THREAD ",cache-config='config'");
        assert_true(has_title(model, "Dune"));
        publish("books.ttl", ":book :title 'Emma' .");
        eventually(has_title(model, "Emma"));
        publish("books.ttl", ":book :title 'Ulysses' .");
        eventually(has_title(model, "Ulysses"));
        librdf_free_model(model);
    }
    assert_int_equal(w->errors + w->warnings, 0);
}

TEST(with_a_budget_the_document_that_changes_is_fetched_first)
{
    librdf_model *model = cached_on("hashes", "cache-policy='pasu',cache-slot='1h'");
    for (int i = 0; i < 3; i++) {
        publish(text("%d.ttl", i), ":a :p 0 .");
        assert_int_equal(rdfcache_mirror(model, text("%d.ttl", i), NULL, NULL, 1), RDFCACHE_OK);
    }
    publish("1.ttl", ":a :p 1 .");
    assert_int_equal(maintain(model).changed, 1);
    for (int i = 0; i < 3; i++)
        publish(text("%d.ttl", i), text(":a :p %d .", 10 + i));
    assert_int_equal(maintain_with(model, 0, 1).pending, 2);
    assert_string_equal(answer(w, model, "SELECT ?o { :a :p ?o FILTER(?o > 0) }"),
                        "o=\"11\"^^xsd:integer\n");
    librdf_free_model(model);
}

TEST(a_bad_mirror_is_refused)
{
    publish("books.ttl", ":book :title 'Dune' .");
    librdf_model *model = cached_on("trees", "");
    assert_int_equal(rdfcache_mirror(model, "books.ttl", NULL, NULL, 0), RDFCACHE_INVALID);
    assert_contains(w->last, "contexts='yes'");
    librdf_free_model(model);
    model = cached_on("hashes", "");
    assert_int_equal(rdfcache_mirror(model, "books.ttl", NULL, "yaml", 0), RDFCACHE_INVALID);
    assert_int_equal(rdfcache_mirror(model, "books.ttl", "books", NULL, 0), RDFCACHE_INVALID);
    mirror(model);
    assert_int_equal(rdfcache_mirror(model, "other.ttl", GRAPH, NULL, 0), RDFCACHE_INVALID);
    assert_contains(w->last, "already");
    librdf_free_model(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(only_the_changed_triples_are_written),
        CASE(another_spelling_of_the_same_triples_writes_nothing),
        CASE(a_failed_fetch_leaves_the_graph_as_it_was),
        CASE(a_write_to_the_graph_by_the_host_is_undone),
        CASE(it_waits_for_the_hosts_streams_results_and_transactions),
        CASE(it_does_not_wait_for_what_has_been_read_to_its_end),
        CASE(a_config_file_and_the_thread_keep_an_unmodified_program_up_to_date),
        CASE(with_a_budget_the_document_that_changes_is_fetched_first),
        CASE(a_bad_mirror_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
