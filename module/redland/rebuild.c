#include "redland/rebuild.h"

#include "base/internals.h"

#include <stdlib.h>

static unsigned char *new_string(span text)
{
    unsigned char *copy = rasqal_alloc_memory(text.size + 1);
    if (copy && text.size)
        memcpy(copy, text.data, text.size);
    if (copy)
        copy[text.size] = '\0';
    return copy;
}

static raptor_uri *new_uri(librdf_world *world, span text)
{
    return librdf_new_uri2(world, (const unsigned char *)text.data, text.size);
}

static rasqal_literal *new_string_literal(librdf_world *world, const term *value)
{
    unsigned char *text = new_string(value->text);
    rasqal_literal *literal =
        text ? rasqal_new_string_literal(librdf_world_get_rasqal(world), text, NULL, NULL, NULL)
             : NULL;
    // Set afterwards, because the constructor would rewrite the text and the tag.
    if (literal && value->language.size)
        literal->language = (char *)new_string(value->language);
    if (literal && value->datatype.size)
        literal->datatype = new_uri(world, value->datatype);
    if (!literal || (!literal->language == !value->language.size &&
                     !literal->datatype == !value->datatype.size))
        return literal;
    rasqal_free_literal(literal);
    return NULL;
}

static rasqal_literal *new_literal(const cache *c, const term *value)
{
    rasqal_world *world = librdf_world_get_rasqal(c->world);
    if (value->kind == TERM_LITERAL)
        return new_string_literal(c->world, value);
    if (value->kind == TERM_URI) {
        raptor_uri *uri = new_uri(c->world, value->text);
        return uri ? rasqal_new_uri_literal(world, uri) : NULL;
    }
    buffer label = {0};
    term_label(value, &c->origin.prefix, &label);
    unsigned char *text = label.failed ? NULL : new_string(buffer_span(&label));
    buffer_free(&label);
    return text ? rasqal_new_simple_literal(world, RASQAL_LITERAL_BLANK, text) : NULL;
}

/// `last` holds each column's latest literal.
static bool add_row(const cache *c, result_view *view, rasqal_literal **last,
                    rasqal_query_results *results)
{
    int columns = (int)view->summary.columns;
    rasqal_row *row = rasqal_new_row_for_size(librdf_world_get_rasqal(c->world), columns);
    bool is_whole = row != NULL;
    for (int i = 0; is_whole && i < columns; i++) {
        term value = term_read(&view->rows);
        if (value.kind != TERM_REPEAT) {
            rasqal_free_literal(last[i]);
            last[i] = value.kind == TERM_NONE ? NULL : new_literal(c, &value);
            is_whole = value.kind == TERM_NONE || last[i];
        }
        is_whole &= !last[i] || rasqal_row_set_value_at(row, i, last[i]) == 0;
    }
    if (is_whole)
        return rasqal_query_results_add_row(results, row) == 0;
    rasqal_free_row(row);
    return false;
}

static bool add_bindings(const cache *c, result_view *view, const char **names,
                         rasqal_query_results *results)
{
    size_t columns = view->summary.columns;
    rasqal_literal **last = calloc(columns + 1, sizeof(rasqal_literal *));
    bool is_whole = last != NULL;
    for (size_t i = 0; is_whole && i < columns; i++) {
        rasqal_variable *variable = rasqal_variables_table_add2(
            rasqal_query_results_get_variables_table(results), RASQAL_VARIABLE_TYPE_NORMAL,
            (const unsigned char *)names[i], 0, NULL);
        is_whole = variable != NULL;
        rasqal_free_variable(variable);
    }
    for (uint32_t i = 0; is_whole && i < view->summary.rows; i++)
        is_whole = add_row(c, view, last, results);
    for (size_t i = 0; last && i < columns; i++)
        rasqal_free_literal(last[i]);
    free(last);
    return is_whole;
}

/// The writers ask the results' query whether it is ordered and distinct, and for its offset.
/// This one answers as the real one would, and is quicker to parse.
static rasqal_query *new_stand_in(const cache *c, const result_summary *summary)
{
    static const char *const texts[] = {"SELECT * {?s ?p ?o} OFFSET 0",
                                        "SELECT * {?s ?p ?o} ORDER BY ?s OFFSET 0"};
    rasqal_query *query = rasqal_new_query(librdf_world_get_rasqal(c->world), "sparql", NULL);
    const void *text = texts[summary->is_ordered != 0];
    if (!query || rasqal_query_prepare(query, text, LIBRDF_MS_type_URI(c->world)) != 0) {
        rasqal_free_query(query);
        return NULL;
    }
    rasqal_query_set_distinct(query, summary->is_distinct);
    if (summary->rows == 0 && summary->count_after < 0)
        rasqal_query_set_offset(query, -(summary->count_after + 1) + 1);
    return query;
}

int rebuild_and_format(const cache *c, result_view view, const char **names, uint32_t steps,
                       rasqal_query_results_formatter *formatter, raptor_iostream *out,
                       librdf_uri *base)
{
    rasqal_query_results_type type = (rasqal_query_results_type)view.summary.type;
    rasqal_query *query = new_stand_in(c, &view.summary);
    rasqal_query_results *results =
        query ? rasqal_new_query_results2(librdf_world_get_rasqal(c->world), query, type) : NULL;
    bool is_whole = results != NULL;
    if (is_whole && type == RASQAL_QUERY_RESULTS_BOOLEAN)
        is_whole = rasqal_query_results_set_boolean(results, view.summary.boolean) == 0;
    if (is_whole && type == RASQAL_QUERY_RESULTS_BINDINGS)
        is_whole = add_bindings(c, &view, names, results);
    while (is_whole && steps-- > 0)
        (void)rasqal_query_results_next(results);
    int failed = !is_whole || rasqal_query_results_formatter_write(out, formatter, results, base);
    rasqal_free_query_results(results);
    rasqal_free_query(query);
    return failed;
}
