// Mirrors each release of schema.org in turn, and compares the graph with plain Redland's parse.
//
// Usage: releases BACKEND [STEP]

#include "support/workload.h"

#include <rdfcache/maintain.h>

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>

#define GRAPH "https://schema.org/"

static void list_triples(librdf_stream *triples, buffer *out)
{
    MUST(triples);
    for (; !librdf_stream_end(triples); (void)librdf_stream_next(triples)) {
        const librdf_statement *triple = librdf_stream_get_object(triples);
        librdf_node *nodes[] = {triple->subject, triple->predicate, triple->object};
        for (size_t i = 0; i < COUNT_OF(nodes); i++) {
            unsigned char *written = raptor_term_to_string(nodes[i]);
            MUST(written);
            buffer_printf(out, "%s%c", written, i < 2 ? ' ' : '\n');
            raptor_free_memory(written);
        }
    }
    librdf_free_stream(triples);
    sort_lines(out);
}

static bool graph_equals(test_world *w, librdf_model *model, const char *path)
{
    librdf_model *plain = open_plain(w, backend_named("trees"), "plain", true);
    librdf_parser *parser = librdf_new_parser(w->world, "ntriples", NULL, NULL);
    librdf_uri *uri = librdf_new_uri_from_filename(w->world, path);
    librdf_node *graph = librdf_new_node_from_uri_string(w->world, (const void *)GRAPH);
    MUST(librdf_parser_parse_into_model(parser, uri, NULL, plain) == 0);
    buffer expected = {0}, found = {0};
    list_triples(librdf_model_as_stream(plain), &expected);
    list_triples(librdf_model_context_as_stream(model, graph), &found);
    bool is_equal =
        expected.size > 1000000 && span_equal(buffer_span(&expected), buffer_span(&found));
    buffer_free(&expected);
    buffer_free(&found);
    librdf_free_node(graph);
    librdf_free_uri(uri);
    librdf_free_parser(parser);
    librdf_free_model(plain);
    return is_equal;
}

int main(int argc, char **argv)
{
    static const char steady[] =
        "ASK { <" GRAPH "Book> a <http://www.w3.org/2000/01/rdf-schema#Class> }";
    MUST(argc >= 2);
    size_t step = argc > 2 ? strtoul(argv[2], NULL, 10) : 1;
    (void)data_folder("schemaorg/releases.tar.xz");
    enter_scratch();
    buffer unused = {0};
    read_command("tar xf \"$RDFCACHE_DATA/schemaorg/releases.tar.xz\"", &unused);
    glob_t releases;
    MUST(glob("2*.nt", 0, NULL, &releases) == 0 && releases.gl_pathc == 30);
    test_world w;
    world_open(&w);
    librdf_model *model = open_cached(&w, backend_named(argv[1]), "store", true, "");
    size_t count = 0;
    for (size_t i = 0; i < releases.gl_pathc; i += step, count++) {
        MUST(rename(releases.gl_pathv[i], "current.nt") == 0);
        MUST(i ? !rdfcache_maintain(model, NULL, NULL)
               : !rdfcache_mirror(model, "current.nt", GRAPH, NULL, 1));
        if (!graph_equals(&w, model, "current.nt") || w.errors || w.warnings) {
            printf("the graph differs from %s; %s\n", releases.gl_pathv[i], w.last);
            return 1;
        }
        (void)answer(&w, model, steady);
    }
    uint64_t kept = count_of(&w, model, "kept");
    printf("%zu releases, each equal to the graph; an untouched entry was kept %llu times\n", count,
           (unsigned long long)kept);
    librdf_free_model(model);
    world_close(&w);
    globfree(&releases);
    buffer_free(&unused);
    return kept < count / 2;
}
