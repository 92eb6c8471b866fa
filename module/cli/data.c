// Loads the files of -D and -G.

#include "cli/cli.h"

#include "base/text.h"

#include <rdfcache/update.h>

#include <stdio.h>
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
    const char *given = w->args->values[FLAG_FORMAT];
    if (given && strcmp(given, "guess") != 0)
        return given;
    if (syntax_by_suffix(path))
        return syntax_by_suffix(path);
    const char *guess =
        raptor_world_guess_parser_name(librdf_world_get_raptor(w->world), NULL, NULL,
                                       (const void *)text.data, text.size, (const void *)path);
    // Turtle reads N-Triples too, which is what a short Turtle file is taken for.
    return guess && strcmp(guess, "ntriples") != 0 ? guess : "turtle";
}

static exit_code load_text(workspace *w, const data_file *file, const char *syntax, span text)
{
    char *uri = (char *)raptor_uri_filename_to_uri_string(file->path);
    if (!uri)
        return COMPLAIN(EXIT_FAILED, "out of memory");
    // Blank nodes get labels that differ from file to file, and are the same from run to run.
    char prefix[24];
    (void)snprintf(prefix, sizeof prefix, "f%td", file - w->args->files + 1);
    rdfcache_document document = {
        .data = text.data,
        .size = text.size,
        .syntax = syntax,
        .base = uri,
        .graph = file->is_named ? uri : NULL,
        .label_prefix = prefix,
        .name = file->path,
    };
    rdfcache_status status = rdfcache_load(w->model, &document);
    raptor_free_memory(uri);
    if (status || w->errors)
        return COMPLAIN(EXIT_FAILED, "cannot load %s as %s; --format names another syntax",
                        file->path, syntax);
    return EXIT_OK;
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
    if (status || (!is_text && !is_xml))
        code = COMPLAIN(EXIT_FAILED, "%s", why.text);
    else if (!raptor_world_is_parser_name(librdf_world_get_raptor(w->world), syntax))
        code = COMPLAIN(EXIT_MISUSE, "'%s' is not an RDF syntax; try turtle or rdfxml", syntax);
    else
        code = load_text(w, file, syntax, text);
    buffer_free(&raw);
    buffer_free(&decoded);
    return code;
}
