// Terms, quads and queries from the tests' short notation.

#include "support/harness.h"

static librdf_node *parse_term(test_world *w, span written)
{
    buffer full = {0};
    if (written.data[0] == ':')
        buffer_printf(&full, "<" EXAMPLE "%.*s>", (int)written.size - 1, written.data + 1);
    else if (written.data[0] == 'x')
        buffer_printf(&full, "<" XSD "%.*s>", (int)written.size - 4, written.data + 4);
    else
        buffer_add_span(&full, written);
    (void)buffer_text(&full);
    librdf_node *node = raptor_new_term_from_counted_string(librdf_world_get_raptor(w->world),
                                                            (unsigned char *)full.data, full.size);
    buffer_free(&full);
    MUST(node);
    return node;
}

/// In two parts, because raptor leaks the datatype of a literal that it parses whole.
static librdf_node *parse_typed(test_world *w, span form, span type)
{
    librdf_node *plain = form.data[0] == '"' ? parse_term(w, form) : NULL;
    librdf_node *datatype = parse_term(w, type);
    if (plain)
        form = span_of(librdf_node_get_literal_value(plain));
    librdf_node *node = librdf_new_node_from_typed_counted_literal(
        w->world, (const void *)form.data, form.size, NULL, 0, librdf_node_get_uri(datatype));
    librdf_free_node(plain);
    librdf_free_node(datatype);
    return node;
}

librdf_node *parse_node(test_world *w, const char **cursor)
{
    const char *start = *cursor + strspn(*cursor, " ");
    const char *quote = start;
    if (*quote == '"')
        for (quote++; *quote && *quote != '"'; quote++)
            quote += *quote == '\\';
    *cursor = quote + strcspn(quote, " \n");
    span written = {start, (size_t)(*cursor - start)};
    if (written.size == 0 || *start == '.')
        return NULL;
    if (*start == '_')
        return librdf_new_node_from_counted_blank_identifier(w->world, (const void *)(start + 2),
                                                             written.size - 2);
    if (*start >= '0' && *start <= '9')
        return parse_typed(
            w, written, span_of(memchr(start, '.', written.size) ? "xsd:decimal" : "xsd:integer"));
    size_t form_size = (size_t)(quote + 1 - start);
    if (strncmp(quote, "\"^^", 3) == 0)
        return parse_typed(w, (span){start, form_size}, span_from(written, form_size + 2));
    return parse_term(w, written);
}

int change(test_world *w, librdf_model *model, bool add, const char *quad)
{
    librdf_node *nodes[4];
    for (size_t i = 0; i < COUNT_OF(nodes); i++)
        nodes[i] = parse_node(w, &quad);
    librdf_statement *triple =
        librdf_new_statement_from_nodes(w->world, nodes[0], nodes[1], nodes[2]);
    MUST(triple && nodes[2]);
    int status;
    if (nodes[3])
        status = add ? librdf_model_context_add_statement(model, nodes[3], triple)
                     : librdf_model_context_remove_statement(model, nodes[3], triple);
    else
        status = add ? librdf_model_add_statement(model, triple)
                     : librdf_model_remove_statement(model, triple);
    librdf_free_statement(triple);
    librdf_free_node(nodes[3]);
    return status;
}

librdf_query *new_query(test_world *w, const char *query)
{
    buffer full = {0};
    buffer_printf(&full, PROLOGUE "%s\n", query);
    librdf_query *made =
        librdf_new_query(w->world, "sparql", NULL, (const void *)buffer_text(&full), NULL);
    buffer_free(&full);
    MUST(made);
    return made;
}
