// Caches a rendered page as an application object.
//
//   cc page.c $(pkg-config --cflags --libs rdfcache) -o page && ./page

#include <rdfcache/rdfcache.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void check(int succeeded, const char *what)
{
    if (!succeeded) {
        (void)fprintf(stderr, "page: cannot %s\n", what);
        exit(1);
    }
}

static void load(librdf_world *world, librdf_model *model, const char *turtle)
{
    librdf_parser *parser = librdf_new_parser(world, "turtle", NULL, NULL);
    librdf_uri *base = librdf_new_uri(world, (const void *)"http://example.org/");
    check(parser && base &&
              !librdf_parser_parse_string_into_model(parser, (const void *)turtle, base, model),
          "load the data");
    librdf_free_uri(base);
    librdf_free_parser(parser);
}

/// The costly part. The caller releases the page with `librdf_free_memory`.
static char *render(librdf_world *world, librdf_model *model)
{
    static const char sparql[] = "BASE <http://example.org/> SELECT ?title "
                                 "{ ?book a <Book> ; <title> ?title } ORDER BY ?title";
    librdf_query *query = librdf_new_query(world, "sparql", NULL, (const void *)sparql, NULL);
    librdf_query_results *results = query ? librdf_model_query_execute(model, query) : NULL;
    void *page =
        results ? librdf_query_results_to_string2(results, "html", NULL, NULL, NULL) : NULL;
    librdf_free_query_results(results);
    librdf_free_query(query);
    return page;
}

static void serve(librdf_world *world, librdf_model *model)
{
    void *stored;
    size_t size;
    rdfcache_status status = rdfcache_object_begin(model, "/books", &stored, &size);
    if (status == RDFCACHE_OK) {
        printf("%zu bytes from the cache\n", size);
        rdfcache_free(stored);
        return;
    }
    check(status == RDFCACHE_NOT_FOUND, "begin the object");
    char *page = render(world, model);
    check(page != NULL, "render the page");
    // The page is good even if it cannot be stored.
    (void)rdfcache_object_end(model, page, strlen(page));
    printf("%zu bytes rendered\n", strlen(page));
    librdf_free_memory(page);
}

int main(void)
{
    librdf_world *world = librdf_new_world();
    check(world && rdfcache_register(world) == RDFCACHE_OK, "start Redland");
    librdf_storage *storage = librdf_new_storage(world, "cache", "shop", "backend='trees'");
    librdf_model *model = storage ? librdf_new_model(world, storage, NULL) : NULL;
    check(model != NULL, "open the store");

    load(world, model, "<dune> a <Book> ; <title> 'Dune' .");
    serve(world, model);
    serve(world, model);
    load(world, model, "<alien> a <Film> ; <title> 'Alien' .");
    serve(world, model);
    load(world, model, "<emma> a <Book> ; <title> 'Emma' .");
    serve(world, model);

    librdf_free_model(model);
    librdf_free_storage(storage);
    librdf_free_world(world);
    return 0;
}
