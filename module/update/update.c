#include "update/update.h"

#include "origin/document.h"
#include "update/dataset.h"
#include "update/forward.h"
#include "update/where.h"

static rdfcache_status fetch(cache *c, operation *op, unsigned may_load, problem *why)
{
    bool is_file = op->source[0] == '/' || strncmp(op->source, "file:", strlen("file:")) == 0;
    if (!(may_load & (is_file ? RDFCACHE_LOAD_FILES : RDFCACHE_LOAD_URLS)))
        return FAIL(why, RDFCACHE_FORBIDDEN,
                    "LOAD may not %s here; send the triples as INSERT DATA",
                    is_file ? "read a file" : "contact a URL");
    document *source;
    rdfcache_status status = document_new(c->world, op->source, NULL, &(http_credentials){0},
                                          &c->options.http, &source, why);
    if (!status)
        status = document_fetch(source, c->world, &c->origin.stop, &(document_version){0},
                                &op->document, why);
    document_free(source);
    return status;
}

/// Does all that can be done before the store is locked. Nothing is fetched for a text with a
/// fault.
static rdfcache_status prepare(cache *c, const update_request *given, request *r, problem *why)
{
    rdfcache_status status = request_parse(c, given, r, why);
    for (size_t i = 0; !status && i < request_size(r); i++) {
        where_clause *where = &request_at(r, i)->where;
        if (names_a_dataset(&given->dataset) &&
            (where->with || where->defaults.size || where->named.size))
            return FAIL(why, RDFCACHE_INVALID,
                        "the request names a dataset and also has USING or WITH; give only one");
        status = where_prepare(c, where, why);
    }
    for (size_t i = 0; !status && i < request_size(r); i++) {
        operation *op = request_at(r, i);
        status = op->kind == OPERATION_LOAD ? fetch(c, op, given->may_load, why) : RDFCACHE_OK;
        if (op->is_silent && status != RDFCACHE_NO_MEMORY && status != RDFCACHE_INTERRUPTED)
            status = RDFCACHE_OK;
    }
    return status;
}

static void modify(edit *e, operation *op, const rdfcache_dataset *dataset)
{
    buffer removed = {0}, added = {0};
    term quad[4];
    where_solve(e, op, dataset, &removed, &added);
    for (reader in = reader_of(buffer_span(&removed)); !e->status && quads_next(&in, quad);)
        edit_remove(e, quad);
    for (reader in = reader_of(buffer_span(&added)); !e->status && quads_next(&in, quad);)
        edit_add(e, quad);
    buffer_free(&removed);
    buffer_free(&added);
}

static void copy_graph(edit *e, const operation *op)
{
    term source = graph_term(op->source), target = graph_term(op->target), quad[4];
    buffer quads = {0};
    if (span_equal(source.text, target.text))
        return;
    edit_list(e, &source, &quads);
    // A misspelt source would otherwise empty the target.
    bool is_missing = op->source && !quads.size;
    if (is_missing && !op->is_silent)
        EDIT_FAIL(e, RDFCACHE_INVALID, "the graph <%s> does not exist", op->source);
    if (!is_missing && op->kind != OPERATION_ADD)
        edit_clear(e, &target);
    if (!is_missing && op->kind == OPERATION_MOVE)
        edit_clear(e, &source);
    for (reader in = reader_of(buffer_span(&quads)); !e->status && quads_next(&in, quad);) {
        quad[GRAPH] = target;
        edit_add(e, quad);
    }
    buffer_free(&quads);
}

static void apply(edit *e, operation *op, const rdfcache_dataset *dataset)
{
    term target = graph_term(op->target);
    bool names_graph = op->target || (op->source && op->kind != OPERATION_LOAD);
    if (op->is_silent && names_graph && !e->cache->origin.has_graphs)
        return;
    switch (op->kind) {
    case OPERATION_MODIFY:
        modify(e, op, dataset);
        break;
    case OPERATION_LOAD:
        if (op->document.size)
            edit_add_result(e, buffer_span(&op->document), &target);
        break;
    case OPERATION_CLEAR:
        if (op->clears_named)
            edit_clear_named(e);
        if (op->clears_target)
            edit_clear(e, &target);
        break;
    case OPERATION_CREATE:
        if (!op->is_silent && edit_has_graph(e, &target))
            EDIT_FAIL(e, RDFCACHE_INVALID, "the graph <%s> exists already", op->target);
        break;
    default:
        copy_graph(e, op);
    }
}

rdfcache_status update_run(cache *c, const update_request *given, problem *why)
{
    if (c->endpoint && names_a_dataset(&given->dataset))
        return FAIL(why, RDFCACHE_UNSUPPORTED,
                    "a dataset is not passed on to an endpoint; write USING in the update");
    if (c->endpoint)
        return forward_update(c, given, why);
    request r;
    rdfcache_status status = prepare(c, given, &r, why);
    if (!status) {
        edit e;
        edit_begin(&e, c, why);
        for (size_t i = 0; i < request_size(&r) && edit_goes_on(&e); i++)
            apply(&e, request_at(&r, i), &given->dataset);
        status = edit_end(&e);
    }
    request_free(&r);
    return status;
}
