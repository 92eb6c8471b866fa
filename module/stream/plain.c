#include "stream/plain.h"

#include "base/internals.h"

#include <stdio.h>

void row_table_free(row_table *doomed)
{
    buffer_free(&doomed->bytes);
    buffer_free(&doomed->terms);
}

librdf_model *plain_model(librdf_world *world, plain_kind kind)
{
    librdf_storage *storage =
        kind == PLAIN_EXACT ? librdf_new_storage(world, "hashes", "", "hash-type='memory'")
                            : librdf_new_storage(world, "trees", NULL,
                                                 kind == PLAIN_SCANNED ? "index-spo='yes'" : NULL);
    librdf_model *model = storage ? librdf_new_model(world, storage, NULL) : NULL;
    librdf_free_storage(storage);
    return model;
}

static void read_rows(librdf_query_results *results, const rsp_query *query, variable_set wanted,
                      row_table *out)
{
    for (; !librdf_query_results_finished(results); (void)librdf_query_results_next(results)) {
        for (size_t i = 0; i < out->width; i++) {
            if (!set_has(wanted, i))
                continue;
            librdf_node *node =
                librdf_query_results_get_binding_value_by_name(results, query->names[i]);
            term value = term_of_node(node);
            term_write(&out->bytes, &value);
            librdf_free_node(node);
        }
        out->count++;
    }
    reader in = reader_of(buffer_span(&out->bytes));
    for (size_t row = 0; !out->bytes.failed && row < out->count; row++) {
        for (size_t i = 0; i < out->width; i++) {
            term value = set_has(wanted, i) ? term_read(&in) : (term){0};
            buffer_add(&out->terms, &value, sizeof value);
        }
    }
}

rdfcache_status plain_select(librdf_world *world, librdf_model *model, const rsp_query *query,
                             const char *text, variable_set wanted, row_table *out, problem *why)
{
    buffer_clear(&out->bytes);
    buffer_clear(&out->terms);
    out->count = 0;
    out->width = query->name_count;
    log_watch watch;
    log_watch_begin(&watch, world, true);
    librdf_query *parsed = librdf_new_query(world, "sparql", NULL, (const void *)text, NULL);
    librdf_query_results *results = parsed ? librdf_model_query_execute(model, parsed) : NULL;
    if (results)
        read_rows(results, query, wanted, out);
    librdf_free_query_results(results);
    librdf_free_query(parsed);
    if (log_watch_end(&watch) || !results)
        return FAIL(why, RDFCACHE_UNSUPPORTED, "Redland cannot run the query: %s",
                    watch.first_error[0] ? watch.first_error : "it gives no results");
    return out->bytes.failed || out->terms.failed ? FAIL_NO_MEMORY(why) : RDFCACHE_OK;
}

static bool add_cell(librdf_world *world, librdf_model *model, size_t row, size_t column,
                     const term *value)
{
    char subject[48], predicate[48];
    (void)snprintf(subject, sizeof subject, "urn:rdfcache:row:%020zu", row);
    (void)snprintf(predicate, sizeof predicate, RSP_COLUMN, column);
    librdf_statement *triple = librdf_new_statement_from_nodes(
        world, librdf_new_node_from_uri_string(world, (const void *)subject),
        librdf_new_node_from_uri_string(world, (const void *)predicate),
        term_to_exact_node(value, world));
    bool is_added = triple && librdf_model_add_statement(model, triple) == 0;
    librdf_free_statement(triple);
    return is_added;
}

rdfcache_status plain_aggregate(librdf_world *world, const rsp_query *query,
                                const term *const *rows, size_t count, row_table *out, problem *why)
{
    librdf_model *model = plain_model(world, PLAIN_INDEXED);
    bool is_whole = model != NULL;
    for (size_t cell = 0; is_whole && cell < count * query->name_count; cell++) {
        size_t column = cell % query->name_count;
        is_whole = !set_has(query->aggregated, column) || rows[cell]->kind == TERM_NONE ||
                   add_cell(world, model, cell / query->name_count, column, rows[cell]);
    }
    rdfcache_status status = is_whole ? plain_select(world, model, query, query->aggregate.data,
                                                     query->service_bound, out, why)
                                      : FAIL_NO_MEMORY(why);
    librdf_free_model(model);
    return status;
}
