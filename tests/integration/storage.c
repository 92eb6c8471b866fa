// The storage: its methods, its options, and its life among other storages and worlds.

#include "support/fixture.h"

#include "base/internals.h"

#include <pthread.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static const char ask[] = "ASK { :a :p ?o }";

static librdf_node *node(const char *written)
{
    return parse_node(w, &written);
}

static void note_nodes(buffer *out, librdf_iterator *nodes)
{
    for (; nodes && !librdf_iterator_end(nodes); (void)librdf_iterator_next(nodes))
        print_node(out, librdf_iterator_get_object(nodes));
    buffer_add_byte(out, '\n');
    librdf_free_iterator(nodes);
}

static void note_triples(buffer *out, librdf_stream *triples)
{
    for (; !librdf_stream_end(triples); (void)librdf_stream_next(triples)) {
        print_node(out, librdf_stream_get_object(triples)->object);
        print_node(out, librdf_stream_get_context2(triples));
    }
    buffer_add_byte(out, '\n');
    librdf_free_stream(triples);
}

static int add_in_bulk(librdf_model *model, librdf_node *graph, const char *quad)
{
    librdf_model *source = open_plain(w, backend_named("memory"), NULL, true);
    add(source, quad);
    librdf_stream *triples = librdf_model_as_stream(source);
    int status = graph ? librdf_model_context_add_statements(model, graph, triples)
                       : librdf_model_add_statements(model, triples);
    librdf_free_stream(triples);
    librdf_free_model(source);
    return status;
}

static void use_every_method(librdf_model *model, const backend *b, buffer *out)
{
    librdf_node *a = node(":a"), *p = node(":p"), *o = node(":o"), *g = node(":g");
    librdf_statement *like =
        librdf_new_statement_from_nodes(w->world, node(":a"), node(":p"), NULL);
    librdf_uri *feature = librdf_new_uri(w->world, (const void *)LIBRDF_MODEL_FEATURE_CONTEXTS);
    const char *in_graphs = "SELECT * { GRAPH ?g { ?s ?p ?o } }";
    buffer_printf(out, "%s%s", answer(w, model, ask), answer(w, model, in_graphs));
    buffer_printf(out, "%d", add_in_bulk(model, NULL, ":a :p :o :h"));
    buffer_printf(out, "%s%s", answer(w, model, ask), answer(w, model, in_graphs));
    buffer_printf(out, "%d", add_in_bulk(model, g, ":a :p :other"));
    buffer_printf(out, "%s%d %d %d %d", answer(w, model, "SELECT * { GRAPH :g { ?s ?p ?o } }"),
                  librdf_model_size(model), librdf_model_has_arc_in(model, o, p),
                  librdf_model_has_arc_out(model, o, p), librdf_model_supports_contexts(model));
    note_nodes(out, librdf_model_get_sources(model, p, o));
    note_nodes(out, librdf_model_get_arcs(model, a, o));
    note_nodes(out, librdf_model_get_targets(model, a, p));
    note_nodes(out, librdf_model_get_arcs_in(model, o));
    note_nodes(out, librdf_model_get_arcs_out(model, a));
    note_nodes(out, librdf_model_get_contexts(model));
    note_triples(out, librdf_model_as_stream(model));
    if (b->has_graphs) {
        note_triples(out, librdf_model_context_as_stream(model, g));
        note_triples(out, librdf_model_find_statements_in_context(model, like, g));
        note_triples(out, librdf_model_find_statements_with_options(model, like, g, NULL));
    }
    librdf_statement_set_object(like, node(":o"));
    note_triples(out, librdf_model_find_statements(model, like));
    buffer_printf(out, "%d %d %d %d", librdf_model_contains_statement(model, like),
                  librdf_model_set_feature(model, feature, o), librdf_model_sync(model),
                  librdf_model_transaction_get_handle(model) != NULL);
    buffer_printf(out, "%d", librdf_model_transaction_start_with_handle(model, out));
    librdf_free_uri(feature);
    librdf_free_statement(like);
    librdf_node *nodes[] = {a, p, o, g};
    for (size_t i = 0; i < COUNT_OF(nodes); i++)
        librdf_free_node(nodes[i]);
    librdf_free_model(model);
}

TEST(every_method_gives_what_the_backend_gives)
{
    for (const backend *b = backends; b < backends + BACKEND_COUNT; b++) {
        buffer expected = {0}, found = {0};
        use_every_method(open_plain(w, b, text("plain-%s", b->label), true), b, &expected);
        use_every_method(open_cached(w, b, b->label, true, ""), b, &found);
        assert_string_equal(buffer_text(&found), buffer_text(&expected));
        buffer_free(&expected);
        buffer_free(&found);
    }
}

TEST(only_the_storage_type_has_to_change)
{
    librdf_model *model = open_model(w, "cache", NULL, NULL);
    add(model, ":a :p 1");
    assert_false(hits(model, ask));
    assert_true(hits(model, ask));
    struct stat dir;
    assert_int_equal(stat("rdfcache", &dir), 0);
    assert_int_equal(dir.st_mode & 0777, 0700);
    assert_int_equal(w->warnings, 0);
    librdf_free_model(model);
    librdf_free_model(open_model(w, "cache", "books.db", "new='yes'"));
    assert_contains(w->last, "'books.db' is a store in memory");
}

TEST(stores_in_one_folder_share_no_entry)
{
    for (const backend *b = backends; b < backends + BACKEND_COUNT; b++) {
        librdf_model *one = open_cached(w, b, text("one-%s", b->label), true, "");
        librdf_model *two = open_cached(w, b, text("two-%s", b->label), true, "");
        add(one, ":a :p 1");
        for (int time = 0; time < 2; time++) {
            assert_string_equal(answer(w, one, ask), "true\n");
            assert_string_equal(answer(w, two, ask), "false\n");
        }
        assert_count(one, "hits", 1);
        assert_count(two, "hits", 1);
        librdf_free_model(one);
        librdf_free_model(two);
    }
}

TEST(a_store_is_known_by_its_place_however_it_is_named)
{
    librdf_model *model = cached_on("sqlite", "");
    assert_false(hits(model, ask));
    librdf_free_model(model);
    assert_int_equal(symlink("store", "link"), 0);
    model = open_cached(w, backend_named("sqlite"), "./link", false, "");
    assert_true(hits(model, ask));
    // The folder was named by a relative path.
    assert_int_equal(chdir("/"), 0);
    assert_true(hits(model, ask));
    librdf_free_model(model);
}

TEST(a_store_is_the_one_where_the_model_is_made)
{
    static const char *const labels[] = {"bdb", "sqlite"};
    assert_int_equal(mkdir("elsewhere", 0700), 0);
    for (size_t i = 0; i < COUNT_OF(labels); i++) {
        const backend *b = backend_named(labels[i]);
        librdf_model *model = cached_on(b->label, "");
        add(model, ":a :p 1");
        assert_string_equal(answer(w, model, ask), "true\n");
        librdf_free_model(model);
        librdf_storage *storage =
            librdf_new_storage(w->world, "cache", "store",
                               text("backend='%s',cache-dir='cache',%s", b->type, b->options));
        assert_int_equal(chdir("elsewhere"), 0);
        librdf_free_model(open_plain(w, b, "store", true));
        model = librdf_new_model(w->world, storage, NULL);
        assert_int_equal(chdir(".."), 0);
        assert_string_equal(answer(w, model, ask), "false\n");
        librdf_free_model(model);
        librdf_free_storage(storage);
    }
}

TEST(a_clone_is_a_new_store_and_either_may_go_first)
{
    for (int i = 0; i < 4; i++) {
        librdf_model *models[2] = {
            open_cached(w, backend_named(i < 2 ? "hashes" : "bdb"), text("s%d-", i), true, "")};
        add(models[0], ":a :p 1");
        assert_string_equal(answer(w, models[0], ask), "true\n");
        librdf_storage *clone =
            librdf_new_storage_from_storage(librdf_model_get_storage(models[0]));
        models[1] = librdf_new_model(w->world, clone, NULL);
        librdf_free_storage(clone);
        assert_string_equal(answer(w, models[1], ask), "false\n");
        librdf_free_model(models[i % 2]);
        assert_true(hits(models[1 - i % 2], ask));
        librdf_free_model(models[1 - i % 2]);
    }
    librdf_model *model = cached_on("trees", "");
    assert_null(librdf_new_model_from_model(model));
    assert_contains(w->last, "'trees' cannot be cloned");
    librdf_free_model(model);
}

TEST(worlds_come_and_go_in_any_order)
{
    test_world others[3];
    librdf_model *models[3];
    for (int i = 0; i < 3; i++) {
        world_open(&others[i]);
        models[i] = open_cached(&others[i], backend_named("sqlite"), "store", i == 0, "");
        assert_string_equal(answer(&others[i], models[i], ask), "false\n");
        assert_int_equal(count_of(&others[i], models[i], "hits"), i > 0);
    }
    assert_int_equal(change(&others[1], models[1], true, ":a :p 1"), 0);
    for (int turn = 1; turn <= 3; turn++) {
        int i = turn % 3;
        assert_string_equal(answer(&others[i], models[i], ask), "true\n");
        librdf_free_model(models[i]);
        world_close(&others[i]);
    }
}

static void *work_in_thread(void *data)
{
    test_world *own = data;
    char query[64];
    librdf_model *model = open_model(own, "cache", NULL, "backend='trees',cache-dir='cache'");
    MUST(change(own, model, true, ":a :p 1") == 0);
    buffer rows = {0};
    for (int i = 0; i < 600; i++) {
        (void)snprintf(query, sizeof query, "ASK { :a :p %d }", i % 200);
        librdf_query *made = new_query(own, query);
        transcribe(librdf_query_execute(made, model), &rows);
        librdf_free_query(made);
        MUST(strcmp(buffer_text(&rows), i % 200 == 1 ? "true\n" : "false\n") == 0);
    }
    MUST(count_of(own, model, "hits") >= 400);
    buffer_free(&rows);
    librdf_free_model(model);
    return NULL;
}

TEST(threads_with_worlds_of_their_own_share_a_folder)
{
    test_world worlds[3];
    pthread_t threads[3];
    for (int i = 0; i < 3; i++)
        world_open(&worlds[i]);
    for (int i = 0; i < 3; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, work_in_thread, &worlds[i]), 0);
    for (int i = 0; i < 3; i++)
        assert_int_equal(pthread_join(threads[i], NULL), 0);
    for (int i = 0; i < 3; i++)
        world_close(&worlds[i]);
}

TEST(a_bad_option_fails_the_open_and_is_named)
{
    static const char *const cases[][3] = {
        {"cache-size='5 gigs'", "", "cache-size '5 gigs' is not a size"},
        {"cache-size='0'", "", "cache-size '0'"},
        {"cache-size='-1'", "", "cache-size '-1'"},
        {"cache-size='99999999999T'", "", "cache-size '99999999999T'"},
        {"cache-sise='1G',other='it\\'s'", "", "'cache-sise' is not an option"},
        {"cache_size='1G'", "", "'cache_size' is not an option"},
        {"cache-eviction='fifo'", "", "cache-eviction 'fifo'"},
        {"cache-maintenance='often'", "", "cache-maintenance 'often'"},
        {"cache-policy='best'", "", "cache-policy 'best'"},
        {"cache-max-age='soon'", "", "cache-max-age 'soon'"},
        {"cache-dir=''", "", "cache-dir ''"},
        {"backend='oracle'", "", "backend 'oracle' is not a Redland storage type"},
        {"backend='cache'", "", "backend 'cache'"},
        {"backend='file'", "", "'file' needs a name"},
        {"backend='sqlite'", "", "'sqlite' refused"},
        {"cache-config='absent.ini'", "", "cannot open absent.ini"},
        {"cache-config='c'", "\ncache-size = big\n", "c line 2: cache-size 'big'"},
        {"cache-config='c'", "# fine\r\nsize = 1G\r\n", "c line 2: 'size' is not an option"},
        {"cache-config='c'", "cache-size 1G\nsize = 1\n", "c line 1 is not a setting"},
        {"cache-config='c'", "[exclde]\n", "c line 1: [exclde] is not a section"},
        {"cache-config='c'", "[exclude]\nsubject = <http://x>", "'subject' is not a kind of rule"},
        {"cache-config='c'", "[exclude]\npredicate = foaf:name", "'foaf:name' is not a full IRI"},
        {"cache-config='c'", "[exclude]\npattern = ?s ?p", "pattern '?s ?p' is not"},
        {"cache-config='c'", "\n\n# caf\xe9\n", "c line 3 is not UTF-8"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_file("c", cases[i][1]);
        w->last[0] = '\0';
        assert_null(librdf_new_storage(w->world, "cache", NULL, cases[i][0]));
        assert_contains(w->last, cases[i][2]);
    }
}

static void assert_stats_contain(const char *options, const char *expected)
{
    char *json;
    librdf_model *model = open_model(w, "cache", NULL, options);
    assert_int_equal(rdfcache_stats(model, &json), RDFCACHE_OK);
    assert_contains(json, expected);
    rdfcache_free(json);
    librdf_free_model(model);
}

TEST(the_option_string_wins_over_the_config_file)
{
    assert_int_equal(mkdir("etc", 0700), 0);
    write_file("etc/c", text("[cache]\n  cache-size=2 MiB ; two\n\tCache-Dir : '%0200d'  \n", 1));
    assert_int_equal(setenv("RDFCACHE_CONFIG", "etc/c", 1), 0);
    assert_stats_contain("", "\"size_limit\": 2097152");
    assert_stats_contain("", text("/etc/%0200d\"", 1));
    assert_stats_contain("cache-eviction='LRU'", "\"eviction\": \"lru\"");
    assert_stats_contain("cache-size='1.5M'", "\"size_limit\": 1572864");
    assert_stats_contain("cache-config=''", "\"size_limit\": 1073741824");
}

static void run_sql(const char *path, const char *sql)
{
    sqlite3 *db;
    assert_int_equal(sqlite3_open(path, &db), SQLITE_OK);
    assert_int_equal(sqlite3_exec(db, sql, NULL, NULL, NULL), SQLITE_OK);
    assert_int_equal(sqlite3_close(db), SQLITE_OK);
}

TEST(sqlite_with_a_write_ahead_log)
{
    librdf_free_model(cached_on("sqlite", ""));
    run_sql("store", "PRAGMA journal_mode=WAL");
    librdf_model *model = open_cached(w, backend_named("sqlite"), "store", false, "");
    add(model, ":a :p 1");
    assert_false(hits(model, ask));
    add(model, ":b :p 1");
    assert_true(hits(model, ask));
    run_sql("store", "DELETE FROM triples");
    assert_string_equal(answer(w, model, ask), "false\n");
    librdf_free_model(model);
}

TEST(a_sqlite_file_that_is_replaced_or_overwritten_while_open)
{
    static const char *const commands[] = {"mv other store", "cat other > store"};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        librdf_model *other = open_plain(w, backend_named("sqlite"), "other", true);
        add(other, ":b :p 1");
        librdf_free_model(other);
        librdf_model *old = cached_on("sqlite", "");
        add(old, ":a :p 1");
        assert_string_equal(answer(w, old, ask), "true\n");
        assert_int_equal(system(commands[i]), 0);
        // After `mv` the open store still has the old file.
        assert_string_equal(answer(w, old, ask), i == 0 ? "true\n" : "false\n");
        librdf_model *fresh = open_cached(w, backend_named("sqlite"), "store", false, "");
        assert_string_equal(answer(w, fresh, ask), "false\n");
        librdf_free_model(old);
        librdf_free_model(fresh);
    }
}

TEST(an_answer_cut_short_by_a_backend_error_is_not_stored)
{
    librdf_model *model = cached_on("sqlite", "");
    add(model, ":a :p 1");
    run_sql("store", "ALTER TABLE blanks RENAME TO hidden");
    for (int time = 0; time < 2; time++) {
        unsigned errors = w->errors;
        assert_false(hits(model, ask));
        assert_true(w->errors > errors);
    }
    assert_count(model, "stored", 0);
    librdf_free_model(model);
}

static void describe_unknown_backend(librdf_storage_factory *factory)
{
    char *name = factory->name, *label = factory->label;
    *factory = *librdf_get_storage_factory(w->world, "sqlite");
    factory->name = name;
    factory->label = label;
}

TEST(an_unknown_backend_is_shared_through_the_folder_and_bounded_in_age)
{
    static const backend unknown = {"", "unknown", "", "new='yes'", true, true, true, true};
    assert_int_equal(
        librdf_storage_register_factory(w->world, "unknown", "", describe_unknown_backend), 0);
    librdf_model *one = open_cached(w, &unknown, "store", true, "password='secret'");
    assert_contains(w->last, "goes unseen for up to 60 seconds");
    librdf_model *two = open_cached(w, &unknown, "store", false, "cache-max-age='1h'");
    librdf_model *hasty = open_cached(w, &unknown, "store", false, "cache-max-age='0'");
    assert_int_equal(w->warnings, 1);
    assert_false(hits(one, ask));
    add(one, ":b :p 1");
    assert_true(hits(two, ask));
    assert_int_equal(librdf_model_transaction_start(one), 0);
    add(one, ":a :p 1");
    assert_string_equal(answer(w, one, ask), "true\n");
    assert_int_equal(librdf_model_transaction_commit(one), 0);
    assert_string_equal(answer(w, two, ask), "true\n");
    run_sql("store", "DELETE FROM triples");
    assert_true(hits(two, ask));
    assert_string_equal(answer(w, hasty, ask), "false\n");
    assert_int_not_equal(system("grep -rq secret cache"), 0);
    librdf_free_model(one);
    librdf_free_model(two);
    librdf_free_model(hasty);
}

static jmp_buf on_error;

static int die_as_perl_does(void *data, librdf_log_message *message)
{
    (void)data;
    if (message->level >= LIBRDF_LOG_ERROR)
        longjmp(on_error, 1);
    return 1;
}

static bool dies_in(librdf_model *model, const char *sparql)
{
    static librdf_query *query;
    static librdf_query_results *results;
    static bool died;
    query = new_query(w, sparql);
    results = NULL;
    died = true;
    if (setjmp(on_error) == 0) {
        results = librdf_query_execute(query, model);
        (void)librdf_query_results_finished(results);
        died = false;
    }
    librdf_free_query_results(results);
    librdf_free_query(query);
    return died;
}

TEST(a_logger_that_jumps_out_loses_no_data_and_caches_no_error)
{
    // They fail in the parser, in `execute`, and at the first row.
    static const char *const failing[] = {
        "ASK {", "SELECT ?s { ?s :p ?o FILTER REGEX(?o, '(') } ORDER BY ?s",
        "SELECT ?s { ?s :p ?o FILTER REGEX(?o, '(') }"};
    pid_t child = fork();
    if (child == 0) {
        librdf_model *model = cached_on("file", "");
        add(model, ":a :p \"x\"");
        librdf_world_set_logger(w->world, NULL, die_as_perl_does);
        for (size_t i = 0; i < 2 * COUNT_OF(failing); i++)
            MUST(dies_in(model, failing[i / 2]));
        MUST(!hits(model, ask) && hits(model, ask));
        librdf_free_model(model);
        _exit(0);
    }
    assert_true(child_succeeded(child));
    librdf_model *plain = open_plain(w, backend_named("file"), "store", false);
    assert_int_equal(librdf_model_size(plain), 1);
    librdf_free_model(plain);
}

TEST(an_excluded_triple_is_logged_without_its_text)
{
    static const char join[] = "ASK { :a :boss ?b . ?b :salary ?s }";
    write_file("c", "[exclude]\npredicate = <" EXAMPLE "salary>\n");
    librdf_model *discreet = cached_on("sqlite", "cache-config='c'");
    librdf_model *other = open_cached(w, backend_named("sqlite"), "store", false, "");
    add(discreet, ":a :boss :b");
    add(discreet, ":b :salary \"secret\"");
    assert_false(hits(discreet, ask) || hits(other, join));
    take_away(discreet, ":a :boss :b");
    take_away(discreet, ":b :salary \"secret\"");
    assert_true(hits(discreet, ask));
    assert_string_equal(answer(w, other, join), "false\n");
    librdf_free_model(discreet);
    librdf_free_model(other);
    assert_int_not_equal(system("grep -rq secret cache"), 0);
}

TEST(other_models_are_left_alone)
{
    uint64_t count;
    librdf_model *cached = cached_on("trees", "");
    librdf_model *plain = open_plain(w, backend_named("trees"), NULL, true);
    assert_string_equal(answer(w, plain, ask), "false\n");
    assert_int_equal(rdfcache_counter(plain, "hits", &count), RDFCACHE_NOT_A_CACHE);
    assert_int_equal(rdfcache_counter(cached, "hots", &count), RDFCACHE_NOT_FOUND);
    assert_int_equal(rdfcache_counter(cached, "misses", &count), RDFCACHE_OK);
    assert_int_equal(count, 0);
    librdf_free_model(cached);
    assert_string_equal(answer(w, plain, ask), "false\n");
    librdf_free_model(plain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(every_method_gives_what_the_backend_gives),
        CASE(only_the_storage_type_has_to_change),
        CASE(stores_in_one_folder_share_no_entry),
        CASE(a_store_is_known_by_its_place_however_it_is_named),
        CASE(a_store_is_the_one_where_the_model_is_made),
        CASE(a_clone_is_a_new_store_and_either_may_go_first),
        CASE(worlds_come_and_go_in_any_order),
        CASE(threads_with_worlds_of_their_own_share_a_folder),
        CASE(a_bad_option_fails_the_open_and_is_named),
        CASE(the_option_string_wins_over_the_config_file),
        CASE(sqlite_with_a_write_ahead_log),
        CASE(a_sqlite_file_that_is_replaced_or_overwritten_while_open),
        CASE(an_answer_cut_short_by_a_backend_error_is_not_stored),
        CASE(an_unknown_backend_is_shared_through_the_folder_and_bounded_in_age),
        CASE(a_logger_that_jumps_out_loses_no_data_and_caches_no_error),
        CASE(an_excluded_triple_is_logged_without_its_text),
        CASE(other_models_are_left_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
