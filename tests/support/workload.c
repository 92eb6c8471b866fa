#include "support/workload.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

const char *data_folder(const char *part)
{
    const char *folder = getenv("RDFCACHE_DATA");
    if (!folder || access(text("%s/%s", folder, part), R_OK) != 0) {
        printf("skipped: there is no %s in $RDFCACHE_DATA\n", part);
        exit(EXIT_SKIPPED);
    }
    return folder;
}

void read_command(const char *command, buffer *out)
{
    FILE *pipe = popen(command, "r");
    MUST(pipe);
    char block[65536];
    while (!feof(pipe) && !ferror(pipe))
        buffer_add(out, block, fread(block, 1, sizeof block, pipe));
    (void)buffer_text(out);
    MUST(pclose(pipe) == 0 && !out->failed);
}

void workload_read(const char *flags, workload *out)
{
    *out = (workload){0};
    (void)data_folder("bsbm");
    read_command(text("python3 \"$RDFCACHE_DATA/bsbm/workload.py\" %s", flags), &out->text);
    buffer list = {0};
    for (char *line = out->text.data, *end; (end = strchr(line, '\n')); line = end + 1) {
        *end = '\0';
        operation next = {*line == 'Q' ? (int)strtol(line + 1, NULL, 10) : 0, *line == '+',
                          strchr(line, ' ') + 1};
        buffer_add(&list, &next, sizeof next);
    }
    MUST(!list.failed && list.size);
    out->operations = (operation *)list.data;
    out->count = list.size / sizeof(operation);
}

size_t previous_run(const workload *w, size_t i)
{
    for (size_t j = i; j-- > 0;)
        if (strcmp(w->operations[j].text, w->operations[i].text) == 0)
            return j;
    return i;
}

void workload_free(workload *doomed)
{
    buffer_free(&doomed->text);
    free(doomed->operations);
}

void dataset_read(size_t triples, buffer *out)
{
    (void)data_folder("bsbm");
    read_command("xz -dc \"$RDFCACHE_DATA/bsbm/dataset.nt.xz\"", out);
    for (size_t i = 0; triples && i < out->size; i++)
        if (out->data[i] == '\n' && --triples == 0)
            out->size = i + 1;
}

void dataset_load(test_world *w, librdf_model *model, span ntriples)
{
    librdf_parser *parser = librdf_new_parser(w->world, "ntriples", NULL, NULL);
    librdf_uri *base = librdf_new_uri(w->world, (const void *)EXAMPLE);
    MUST(parser && base);
    bool in_transaction = librdf_model_transaction_start(model) == 0;
    MUST(librdf_parser_parse_counted_string_into_model(parser, (const void *)ntriples.data,
                                                       ntriples.size, base, model) == 0);
    MUST(!in_transaction || librdf_model_transaction_commit(model) == 0);
    librdf_free_uri(base);
    librdf_free_parser(parser);
}

void read_answer(test_world *w, librdf_model *model, const char *query)
{
    librdf_query *made = librdf_new_query(w->world, "sparql", NULL, (const void *)query, NULL);
    MUST(made);
    librdf_query_results *results = librdf_model_query_execute(model, made);
    if (results && librdf_query_results_is_graph(results)) {
        librdf_stream *triples = librdf_query_results_as_stream(results);
        while (!librdf_stream_end(triples))
            (void)librdf_stream_next(triples);
        librdf_free_stream(triples);
    }
    for (; results && !librdf_query_results_finished(results);
         (void)librdf_query_results_next(results))
        for (int i = librdf_query_results_get_bindings_count(results); i-- > 0;)
            librdf_free_node(librdf_query_results_get_binding_value(results, i));
    librdf_free_query_results(results);
    librdf_free_query(made);
}

void transcribe_query(test_world *w, librdf_model *model, const char *query, buffer *out)
{
    librdf_query *made = librdf_new_query(w->world, "sparql", NULL, (const void *)query, NULL);
    MUST(made);
    transcribe(librdf_model_query_execute(model, made), out);
    librdf_free_query(made);
}
