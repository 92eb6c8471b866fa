// Loads the files of -D and -G.

#include "cli/cli.h"

#include "base/text.h"

#include <strings.h>

bool holds_graphs(const arguments *args, const data_file *file)
{
    const char *dot = strrchr(file->path, '.');
    const char *syntax = args->values[FLAG_FORMAT] ? args->values[FLAG_FORMAT] : dot ? dot + 1 : "";
    return file->is_named || strcasecmp(syntax, "nq") == 0 || strcasecmp(syntax, "nquads") == 0 ||
           strcasecmp(syntax, "trig") == 0;
}

static const char *syntax_of(const workspace *w, const char *path, span text)
{
    static const struct {
        const char *suffix, *syntax;
    } known[] = {{".ttl", "turtle"}, {".n3", "turtle"}, {".nt", "ntriples"}, {".nq", "nquads"},
                 {".trig", "trig"},  {".rdf", "rdfxml"}, {".owl", "rdfxml"}};
    const char *dot = strrchr(path, '.');
    if (w->args->values[FLAG_FORMAT])
        return w->args->values[FLAG_FORMAT];
    for (size_t i = 0; dot && i < COUNT_OF(known); i++)
        if (strcasecmp(dot, known[i].suffix) == 0)
            return known[i].syntax;
    const char *guess = raptor_world_guess_parser_name(librdf_world_get_raptor(w->world), NULL, NULL,
                                                       (const void *)text.data, text.size,
                                                       (const void *)path);
    // Turtle reads N-Triples too, which is what a short Turtle file is taken for.
    return guess && strcmp(guess, "ntriples") != 0 ? guess : "turtle";
}

static bool forbid_network(librdf_world *world, librdf_parser *parser)
{
    librdf_uri *feature = librdf_new_uri(world, (const void *)"http://feature.librdf.org/raptor-noNet");
    librdf_node *yes = librdf_new_node_from_literal(world, (const void *)"1", NULL, 0);
    bool done = feature && yes && librdf_parser_set_feature(parser, feature, yes) == 0;
    librdf_free_uri(feature);
    librdf_free_node(yes);
    return done;
}

static bool parse(workspace *w, librdf_parser *parser, const data_file *file, span text)
{
    const unsigned char *bytes = (const unsigned char *)text.data;
    librdf_uri *uri = librdf_new_uri_from_filename(w->world, file->path);
    bool parsed = uri && forbid_network(w->world, parser);
    if (parsed && file->is_named) {
        librdf_node *graph = librdf_new_node_from_uri(w->world, uri);
        librdf_stream *triples =
            librdf_parser_parse_counted_string_as_stream(parser, bytes, text.size, uri);
        parsed = graph && triples && !librdf_model_context_add_statements(w->model, graph, triples);
        librdf_free_stream(triples);
        librdf_free_node(graph);
    } else if (parsed) {
        parsed = !librdf_parser_parse_counted_string_into_model(parser, bytes, text.size, uri, w->model);
    }
    librdf_free_uri(uri);
    return parsed;
}

exit_code load_data(workspace *w, const data_file *file)
{
    buffer raw = {0}, decoded = {0};
    problem why;
    exit_code code = EXIT_OK;
    w->reading = file->path;
    rdfcache_status status = file_read(file->path, SIZE_MAX / 8, &raw, &why);
    bool is_text = !status && !text_decode(buffer_span(&raw), file->path, &decoded, &why);
    (void)buffer_text(&decoded);
    const char *syntax = syntax_of(w, file->path, buffer_span(&decoded));
    // XML declares its own encoding, which may be one that is refused elsewhere.
    bool is_xml = strcmp(syntax, "rdfxml") == 0;
    span text = buffer_span(is_xml ? &raw : &decoded);
    librdf_parser *parser = librdf_new_parser(w->world, syntax, NULL, NULL);
    if (status || (!is_text && !is_xml))
        code = COMPLAIN(EXIT_FAILED, "%s", why.text);
    else if (!parser)
        code = COMPLAIN(EXIT_MISUSE, "'%s' is not an RDF syntax; try turtle or rdfxml", syntax);
    else if (text.size && (!parse(w, parser, file, text) || w->errors))
        code = COMPLAIN(EXIT_FAILED, "cannot load %s as %s; --format names another syntax",
                        file->path, syntax);
    librdf_free_parser(parser);
    buffer_free(&raw);
    buffer_free(&decoded);
    return code;
}
