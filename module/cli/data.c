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
    if (w->args->values[FLAG_FORMAT])
        return w->args->values[FLAG_FORMAT];
    if (syntax_by_suffix(path))
        return syntax_by_suffix(path);
    const char *guess =
        raptor_world_guess_parser_name(librdf_world_get_raptor(w->world), NULL, NULL,
                                       (const void *)text.data, text.size, (const void *)path);
    // Turtle reads N-Triples too, which is what a short Turtle file is taken for.
    return guess && strcmp(guess, "ntriples") != 0 ? guess : "turtle";
}

// raptor is used directly, because Redland's parser drops the graphs of N-Quads and TriG.

typedef struct {
    workspace *workspace;
    const data_file *file;
    librdf_node *graph; ///< for triples that name none; may be NULL
    unsigned labels_made;
    bool failed;
} loader;

/// Blank nodes get labels that differ from file to file, and are the same from run to run.
static unsigned char *make_label(void *data, unsigned char *given)
{
    loader *l = data;
    buffer label = {0};
    buffer_printf(&label, "f%td", l->file - l->workspace->args->files + 1);
    if (given)
        buffer_printf(&label, "x%s", (const char *)given);
    else
        buffer_printf(&label, "n%u", ++l->labels_made);
    raptor_free_memory(given);
    (void)buffer_text(&label);
    l->failed |= label.failed;
    return (unsigned char *)label.data;
}

static void add_statement(void *data, raptor_statement *found)
{
    loader *l = data;
    workspace *w = l->workspace;
    librdf_node *graph = found->graph ? found->graph : l->graph;
    // Redland's own constructor, which gives a boolean the form that queries look for.
    librdf_node *object = found->object;
    if (librdf_node_is_literal(object) && object->value.literal.datatype)
        object = librdf_new_node_from_typed_counted_literal(w->world, object->value.literal.string,
                                                            object->value.literal.string_len, NULL,
                                                            0, object->value.literal.datatype);
    else
        object = librdf_new_node_from_node(object);
    librdf_statement triple = *found;
    triple.object = object;
    triple.graph = NULL;
    if (graph && !librdf_node_is_resource(graph)) {
        if (!l->failed)
            say("%s has a graph with no URI, which Redland cannot query", l->file->path);
        l->failed = true;
    } else if (!object || (graph ? librdf_model_context_add_statement(w->model, graph, &triple)
                                 : librdf_model_add_statement(w->model, &triple))) {
        l->failed = true;
    }
    librdf_free_node(object);
}

static bool parse(workspace *w, raptor_parser *parser, const data_file *file, span text)
{
    raptor_world *raptor = librdf_world_get_raptor(w->world);
    librdf_uri *uri = librdf_new_uri_from_filename(w->world, file->path);
    loader l = {.workspace = w, .file = file};
    l.graph = uri && file->is_named ? librdf_new_node_from_uri(w->world, uri) : NULL;
    raptor_world_set_generate_bnodeid_handler(raptor, &l, make_label);
    raptor_parser_set_statement_handler(parser, &l, add_statement);
    bool parsed = uri && (l.graph || !file->is_named) &&
                  raptor_parser_set_option(parser, RAPTOR_OPTION_NO_NET, NULL, 1) == 0 &&
                  raptor_parser_parse_start(parser, uri) == 0 &&
                  raptor_parser_parse_chunk(parser, (const void *)text.data, text.size, 1) == 0;
    raptor_world_set_generate_bnodeid_handler(raptor, NULL, NULL);
    librdf_free_node(l.graph);
    librdf_free_uri(uri);
    return parsed && !l.failed;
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
    raptor_parser *parser = raptor_new_parser(librdf_world_get_raptor(w->world), syntax);
    if (status || (!is_text && !is_xml))
        code = COMPLAIN(EXIT_FAILED, "%s", why.text);
    else if (!parser)
        code = COMPLAIN(EXIT_MISUSE, "'%s' is not an RDF syntax; try turtle or rdfxml", syntax);
    else if (text.size && (!parse(w, parser, file, text) || w->errors))
        code = COMPLAIN(EXIT_FAILED, "cannot load %s as %s; --format names another syntax",
                        file->path, syntax);
    raptor_free_parser(parser);
    buffer_free(&raw);
    buffer_free(&decoded);
    return code;
}
