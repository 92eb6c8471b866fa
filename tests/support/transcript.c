// Answers and reports as text that a test can compare.

#include "support/harness.h"

#include <stdlib.h>

static void print_uri(buffer *out, librdf_uri *uri)
{
    const char *full = (const char *)librdf_uri_as_string(uri);
    if (strncmp(full, EXAMPLE, strlen(EXAMPLE)) == 0)
        buffer_printf(out, ":%s", full + strlen(EXAMPLE));
    else if (strncmp(full, XSD, strlen(XSD)) == 0)
        buffer_printf(out, "xsd:%s", full + strlen(XSD));
    else
        buffer_printf(out, "<%s>", full);
}

void print_node(buffer *out, librdf_node *node)
{
    if (!node) {
        buffer_add_byte(out, '-');
    } else if (librdf_node_is_resource(node)) {
        print_uri(out, node->value.uri);
    } else if (librdf_node_is_blank(node)) {
        buffer_printf(out, "_:%s", (const char *)node->value.blank.string);
    } else {
        buffer_add_byte(out, '"');
        for (size_t i = 0; i < node->value.literal.string_len; i++) {
            unsigned char c = node->value.literal.string[i];
            if (c < ' ' || c == '\\')
                buffer_printf(out, "\\u%04X", c);
            else
                buffer_add_byte(out, c);
        }
        buffer_add_byte(out, '"');
        if (node->value.literal.language)
            buffer_printf(out, "@%s", (const char *)node->value.literal.language);
        if (node->value.literal.datatype) {
            buffer_printf(out, "^^");
            print_uri(out, node->value.literal.datatype);
        }
    }
}

static void transcribe_graph(librdf_query_results *results, buffer *out)
{
    librdf_stream *triples = librdf_query_results_as_stream(results);
    for (; !librdf_stream_end(triples); (void)librdf_stream_next(triples)) {
        librdf_statement *triple = librdf_stream_get_object(triples);
        librdf_node *nodes[] = {triple->subject, triple->predicate, triple->object};
        for (size_t i = 0; i < COUNT_OF(nodes); i++) {
            print_node(out, nodes[i]);
            buffer_add_byte(out, i + 1 < COUNT_OF(nodes) ? ' ' : '\n');
        }
    }
    librdf_free_stream(triples);
}

void transcribe(librdf_query_results *results, buffer *out)
{
    buffer_clear(out);
    if (!results)
        buffer_printf(out, "error\n");
    else if (librdf_query_results_is_boolean(results))
        buffer_printf(out, "%s\n", librdf_query_results_get_boolean(results) ? "true" : "false");
    else if (librdf_query_results_is_graph(results))
        transcribe_graph(results, out);
    for (; results && !librdf_query_results_finished(results);
         (void)librdf_query_results_next(results)) {
        for (int i = 0; i < librdf_query_results_get_bindings_count(results); i++) {
            librdf_node *node = librdf_query_results_get_binding_value(results, i);
            buffer_printf(out, "%s%s=", i ? " " : "",
                          librdf_query_results_get_binding_name(results, i));
            print_node(out, node);
            librdf_free_node(node);
        }
        buffer_add_byte(out, '\n');
    }
    librdf_free_query_results(results);
    MUST(!out->failed);
}

const char *answer(test_world *w, librdf_model *model, const char *query)
{
    buffer lines = {0};
    librdf_query *made = new_query(w, query);
    transcribe(librdf_model_query_execute(model, made), &lines);
    librdf_free_query(made);
    const char *copy = text("%s", buffer_text(&lines));
    buffer_free(&lines);
    return copy;
}

const char *explained(test_world *w, librdf_model *model, const char *query)
{
    char *json;
    librdf_query *made = new_query(w, query);
    MUST(rdfcache_explain(model, made, &json) == RDFCACHE_OK);
    const char *copy = text("%s", json);
    rdfcache_free(json);
    librdf_free_query(made);
    return copy;
}

static int compare_lines(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

void sort_lines(buffer *lines)
{
    buffer starts = {0}, ordered = {0};
    (void)buffer_text(lines);
    for (char *line = lines->data, *end; (end = strchr(line, '\n')); line = end + 1) {
        *end = '\0';
        buffer_add(&starts, &line, sizeof line);
    }
    size_t count = starts.size / sizeof(char *);
    if (count)
        qsort(starts.data, count, sizeof(char *), compare_lines);
    for (size_t i = 0; i < count; i++)
        buffer_printf(&ordered, "%s\n", ((char **)starts.data)[i]);
    MUST(!starts.failed && !ordered.failed);
    buffer_free(&starts);
    buffer_free(lines);
    *lines = ordered;
}

const char *sorted(const char *lines)
{
    buffer all = {0};
    buffer_add_span(&all, span_of(lines));
    sort_lines(&all);
    const char *kept = text("%s", buffer_text(&all));
    buffer_free(&all);
    return kept;
}
