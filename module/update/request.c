#include "update/request.h"

#include "update/dataset.h"
#include "update/parser.h"

static void read_using(parser *p, where_clause *where)
{
    while (parser_skip_word(p, "USING")) {
        buffer *list = parser_skip_word(p, "NAMED") ? &where->named : &where->defaults;
        const char *iri = parser_read_iri(p);
        buffer_add(list, &iri, sizeof iri);
        parser_check_memory(p, !list->failed);
    }
}

/// Its block is both the template and the pattern.
static void read_delete_where(parser *p, operation *op)
{
    const char *cursor = p->cursor;
    token start = p->now;
    int line = p->line;
    block_read_quads(p, ALLOWS_VARIABLES, &op->where, &op->removed);
    if (p->status)
        return;
    p->cursor = cursor;
    p->now = start;
    p->line = line;
    block_read_where(p, &op->where);
}

static void read_modify(parser *p, operation *op)
{
    where_clause *where = &op->where;
    bool has_with = parser_skip_word(p, "WITH");
    where->base = p->base;
    where->with = has_with ? parser_read_iri(p) : NULL;
    bool deletes = parser_skip_word(p, "DELETE");
    if (!deletes && !parser_skip_word(p, "INSERT"))
        parser_fail_expecting(p, has_with ? "DELETE or INSERT" : "an operation such as INSERT");
    if (!has_with && parser_skip_word(p, "DATA")) {
        block_read_quads(p, deletes ? 0 : ALLOWS_BLANKS, where,
                         deletes ? &op->removed : &op->added);
    } else if (!has_with && deletes && parser_skip_word(p, "WHERE")) {
        read_delete_where(p, op);
    } else {
        if (deletes)
            block_read_quads(p, ALLOWS_VARIABLES, where, &op->removed);
        if (!deletes || parser_skip_word(p, "INSERT"))
            block_read_quads(p, ALLOWS_VARIABLES | ALLOWS_BLANKS, where, &op->added);
        read_using(p, where);
        parser_expect_word(p, "WHERE");
        block_read_where(p, where);
    }
    table_free(&p->variables);
}

static const char *read_graph_name(parser *p)
{
    parser_expect_word(p, "GRAPH");
    return parser_read_iri(p);
}

static const char *read_graph_or_default(parser *p)
{
    if (parser_skip_word(p, "DEFAULT"))
        return NULL;
    (void)parser_skip_word(p, "GRAPH");
    return parser_read_iri(p);
}

static void read_cleared(parser *p, operation *op)
{
    bool is_all = parser_skip_word(p, "ALL");
    op->clears_named = is_all || parser_skip_word(p, "NAMED");
    op->clears_target = is_all || !op->clears_named;
    if (!op->clears_named && !parser_skip_word(p, "DEFAULT"))
        op->target = read_graph_name(p);
}

static void read_operation(parser *p, operation *op)
{
    static const struct {
        const char *word;
        operation_kind kind;
    } verbs[] = {
        {"LOAD", OPERATION_LOAD},     {"CLEAR", OPERATION_CLEAR}, {"DROP", OPERATION_CLEAR},
        {"CREATE", OPERATION_CREATE}, {"ADD", OPERATION_ADD},     {"COPY", OPERATION_COPY},
        {"MOVE", OPERATION_MOVE},
    };
    for (size_t i = 0; op->kind == OPERATION_MODIFY && i < COUNT_OF(verbs); i++)
        if (parser_skip_word(p, verbs[i].word))
            op->kind = verbs[i].kind;
    op->is_silent = op->kind != OPERATION_MODIFY && parser_skip_word(p, "SILENT");
    if (op->kind == OPERATION_MODIFY) {
        read_modify(p, op);
    } else if (op->kind == OPERATION_LOAD) {
        op->source = parser_read_iri(p);
        op->target = parser_skip_word(p, "INTO") ? read_graph_name(p) : NULL;
    } else if (op->kind == OPERATION_CLEAR) {
        read_cleared(p, op);
    } else if (op->kind == OPERATION_CREATE) {
        op->target = read_graph_name(p);
    } else {
        op->source = read_graph_or_default(p);
        parser_expect_word(p, "TO");
        op->target = read_graph_or_default(p);
    }
}

rdfcache_status request_parse(const cache *c, const update_request *given, request *out,
                              problem *why)
{
    *out = (request){0};
    parser p = {c, out, .why = why, .cursor = given->text, .now.text.data = given->text, .line = 1};
    p.base = given->base && *given->base ? given->base : NULL;
    parser_advance(&p);
    do {
        parser_read_prologue(&p);
        if (p.now.kind == TOKEN_END)
            break;
        buffer_add(&out->operations, &(operation){0}, sizeof(operation));
        parser_check_memory(&p, !out->operations.failed);
        if (!p.status)
            read_operation(&p, request_at(out, request_size(out) - 1));
    } while (parser_skip_symbol(&p, ';'));
    if (p.now.kind != TOKEN_END)
        parser_fail_expecting(&p, "';' or the end");
    table_free(&p.prefixes);
    table_free(&p.data_labels);
    buffer_free(&p.iri);
    return p.status;
}

void request_free(request *doomed)
{
    for (size_t i = 0; i < request_size(doomed); i++) {
        operation *op = request_at(doomed, i);
        where_clause *w = &op->where;
        buffer *all[] = {&op->removed,  &op->added,   &op->document, &w->group,    &w->literals,
                         &w->variables, &w->defaults, &w->named,     &w->mentioned};
        for (size_t j = 0; j < COUNT_OF(all); j++)
            buffer_free(all[j]);
        librdf_free_query(w->query);
    }
    buffer_free(&doomed->operations);
    iris_free_copies(&doomed->strings);
}
