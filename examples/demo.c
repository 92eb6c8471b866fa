// An ordinary Redland program. It neither includes nor links rdfcache: only the storage type and
// its `backend` option differ. It lists the classes of the LV2 audio plugin standard.
//
// Usage: demo CACHE_DIR FILE.ttl...

#include <redland.h>

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define RDFS "http://www.w3.org/2000/01/rdf-schema#"
#define LV2 "http://lv2plug.in/ns/lv2core#"

static const char sparql[] = "PREFIX rdfs: <" RDFS ">\n"
                             "SELECT ?kind ?label ?parent WHERE {\n"
                             "  ?kind rdfs:label ?label . ?kind rdfs:subClassOf ?parent .\n"
                             "  ?parent rdfs:subClassOf <" LV2 "Plugin>\n"
                             "} ORDER BY ?label\n";

static librdf_world *world;
static librdf_model *model;

static void *must(void *made, const char *what)
{
    if (!made) {
        (void)fprintf(stderr, "demo: cannot %s\n", what);
        exit(1);
    }
    return made;
}

static librdf_uri *new_uri(const char *text)
{
    return must(librdf_new_uri(world, (const unsigned char *)text), "make a URI");
}

static long count_hits(void)
{
    librdf_uri *feature = new_uri("urn:rdfcache:hits");
    librdf_node *value = must(librdf_model_get_feature(model, feature), "read the counter");
    long hits = strtol((const char *)librdf_node_get_literal_value(value), NULL, 10);
    librdf_free_node(value);
    librdf_free_uri(feature);
    return hits;
}

static double milliseconds(void)
{
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return 1e3 * (double)now.tv_sec + 1e-6 * (double)now.tv_nsec;
}

static void ask(const char *occasion)
{
    long hits = count_hits();
    double start = milliseconds();
    librdf_query *query =
        must(librdf_new_query(world, "sparql", NULL, (const void *)sparql, NULL), "make the query");
    librdf_query_results *results = must(librdf_model_query_execute(model, query), "run the query");
    int rows = 0;
    for (; !librdf_query_results_finished(results);
         (void)librdf_query_results_next(results), rows++)
        librdf_free_node(librdf_query_results_get_binding_value_by_name(results, "label"));
    librdf_free_query_results(results);
    librdf_free_query(query);
    double time = milliseconds() - start;
    printf("%-48s %-4s %3d rows %8.3f ms\n", occasion, count_hits() > hits ? "hit" : "miss", rows,
           time);
}

static void add_label(const char *subject, const char *label)
{
    librdf_node *s = librdf_new_node_from_uri_string(world, (const void *)subject);
    librdf_node *p = librdf_new_node_from_uri_string(world, (const void *)(RDFS "label"));
    librdf_node *o = librdf_new_node_from_literal(world, (const void *)label, NULL, 0);
    (void)must(s && p && o && librdf_model_add(model, s, p, o) == 0 ? model : NULL, "add a triple");
}

int main(int argc, char **argv)
{
    if (argc < 3) {
        (void)fprintf(stderr, "usage: demo CACHE_DIR FILE.ttl...\n");
        return 2;
    }
    world = must(librdf_new_world(), "start Redland");
    librdf_world_open(world);
    librdf_hash *options =
        must(librdf_new_hash_from_string(world, NULL, "backend='trees'"), "start");
    (void)must(librdf_hash_put_strings(options, "cache-dir", argv[1]) ? NULL : options, "start");
    librdf_storage *storage = must(librdf_new_storage_with_options(world, "cache", "lv2", options),
                                   "open the storage; is REDLAND_MODULE_PATH set?");
    librdf_free_hash(options);
    model = must(librdf_new_model(world, storage, NULL), "make the model");
    for (int i = 2; i < argc; i++) {
        librdf_uri *file = must(librdf_new_uri_from_filename(world, argv[i]), "name a file");
        (void)must(librdf_model_load(model, file, "turtle", NULL, NULL) ? NULL : model,
                   "load a file");
        librdf_free_uri(file);
    }
    printf("%d triples from %d files\n\n%s\n", librdf_model_size(model), argc - 2, sparql);

    ask("the first time");
    ask("again");
    add_label(LV2 "AudioPort", "a port for sound");
    ask("after labelling a port, which is no plugin");
    add_label(LV2 "ReverbPlugin", "Hall");
    ask("after labelling a kind of plugin");
    ask("again");

    librdf_free_model(model);
    librdf_free_storage(storage);
    librdf_free_world(world);
    return 0;
}
