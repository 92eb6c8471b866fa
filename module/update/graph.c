#include "update/graph.h"

#include "base/table.h"
#include "cache/remote.h"
#include "query/spelling.h"
#include "result/compare.h"
#include "update/cursor.h"
#include "update/edit.h"
#include "update/forward.h"
#include "update/load.h"

static rdfcache_status fail_missing(const char *graph, problem *why)
{
    return FAIL(why, RDFCACHE_NOT_FOUND, "the graph <%s> does not exist", graph);
}

/// Appends "GRAPH <graph> ", or for the default graph `otherwise`.
static rdfcache_status spell_graph(buffer *out, const char *graph, const char *otherwise,
                                   problem *why)
{
    term name = graph_term(graph);
    buffer_add_span(out, span_of(graph ? "GRAPH " : otherwise));
    return graph ? spell_term(out, &name, false, why) : RDFCACHE_OK;
}

/// Asks `form` of the endpoint's graph. Free `l` whatever this returns.
static rdfcache_status ask(cache *c, const char *form, const char *graph, lookup *l,
                           result_view *answer, problem *why)
{
    buffer text = {0};
    query_key key = {0};
    buffer_printf(&text, "%s WHERE { ", form);
    rdfcache_status status = spell_graph(&text, graph, "", why);
    buffer_printf(&text, "{ ?s ?p ?o } }");
    const char *query = buffer_text(&text);
    if (!status)
        status = text.failed ? FAIL_NO_MEMORY(why) : remote_answer(c, query, &key, l, why);
    if (!status && !result_open(lookup_result(l), query_key_variable_count(&key), answer))
        status = FAIL(why, RDFCACHE_INCOMPLETE, "the endpoint's answer cannot be read");
    query_key_free(&key);
    buffer_free(&text);
    return status;
}

static rdfcache_status read_remote(cache *c, const char *graph, result_writer *out, problem *why)
{
    lookup l = {.is_forced = true};
    result_view answer;
    rdfcache_status status = ask(c, "CONSTRUCT { ?s ?p ?o }", graph, &l, &answer, why);
    if (!status) {
        buffer_add_span(&out->bytes, lookup_result(&l));
        out->summary = answer.summary;
    }
    lookup_free(&l);
    return !status && out->bytes.failed ? FAIL_NO_MEMORY(why) : status;
}

/// False if memory ran out.
static bool add_once(result_writer *out, table *seen, librdf_node *const nodes[])
{
    term terms[3];
    digest cells[3];
    for (int place = SUBJECT; place <= OBJECT; place++) {
        terms[place] = term_of_node(nodes[place]);
        cells[place] = cell_digest(&terms[place]);
    }
    digest key = digest_of(BYTES_OF(cells));
    if (table_find(seen, key))
        return true;
    for (int place = SUBJECT; place <= OBJECT; place++)
        result_add_term(out, &terms[place]);
    return table_add(seen, key, 0) != NULL;
}

/// It stops once it is past `limit`.
static rdfcache_status read_local(cache *c, const char *graph, size_t limit, result_writer *out,
                                  problem *why)
{
    librdf_node *like[4] = {0};
    if (graph && !(like[GRAPH] = librdf_new_node_from_uri_string(c->world, (const void *)graph)))
        return FAIL(why, RDFCACHE_INVALID, "the name of the graph is not an IRI");
    uint64_t failed_lookups = c->failed_lookups;
    bool has_memory = true;
    table seen = {0};
    cursor at;
    log_watch watch;
    log_watch_begin(&watch, c->world, true);
    out->summary = (result_summary){
        .type = RASQAL_QUERY_RESULTS_GRAPH, .columns = 3, .count_before = -1, .count_after = -1};
    for (cursor_open(&at, c, like); has_memory && out->bytes.size <= limit && cursor_next(&at);)
        if (graph || !at.nodes[GRAPH])
            has_memory = add_once(out, &seen, at.nodes);
    cursor_close(&at);
    table_free(&seen);
    librdf_free_node(like[GRAPH]);
    if (!log_watch_end(&watch) && c->failed_lookups == failed_lookups)
        return has_memory && result_finish(out) ? RDFCACHE_OK : FAIL_NO_MEMORY(why);
    if (stop_has_come(&c->origin.stop))
        return FAIL(why, RDFCACHE_INTERRUPTED, "reading the graph was stopped before it was done");
    return FAIL(why, RDFCACHE_UNAVAILABLE, "the store failed: %s",
                watch.first_error[0] ? watch.first_error : "it gave no reason");
}

rdfcache_status graph_read(cache *c, const char *graph, size_t limit, buffer *result, problem *why)
{
    result_writer out = {0};
    rdfcache_status status =
        c->endpoint ? read_remote(c, graph, &out, why) : read_local(c, graph, limit, &out, why);
    if (!status && graph && !out.summary.rows)
        status = fail_missing(graph, why);
    if (!status && out.bytes.size > limit)
        status = FAIL(why, RDFCACHE_TOO_LARGE, "the graph is over the limit of %zu bytes; query it",
                      limit);
    if (!status) {
        buffer_free(result);
        *result = out.bytes;
        out.bytes = (buffer){0};
    }
    result_writer_free(&out);
    return status;
}

static rdfcache_status exists_remote(cache *c, const char *graph, bool *exists, problem *why)
{
    lookup l = {.is_forced = true};
    result_view answer = {.summary.boolean = true};
    rdfcache_status status = graph ? ask(c, "ASK", graph, &l, &answer, why) : RDFCACHE_OK;
    *exists = !status && answer.summary.boolean;
    lookup_free(&l);
    return status;
}

static rdfcache_status spell_insert(buffer *out, const char *graph, const grid *triples,
                                    problem *why)
{
    size_t count = (size_t)triples->summary.rows * 3;
    bool has_blanks = false;
    for (size_t i = 0; i < count; i++)
        has_blanks |= triples->cells[i].kind == TERM_BLANK;
    // Virtuoso takes no blank nodes in INSERT DATA.
    buffer_printf(out, has_blanks ? "INSERT { " : "INSERT DATA { ");
    rdfcache_status status = spell_graph(out, graph, "", why);
    buffer_printf(out, "%s", graph ? "{ " : "");
    for (size_t i = 0; !status && i < count; i++) {
        status = spell_term(out, &triples->cells[i], true, why);
        buffer_add_span(out, span_of(i % 3 == OBJECT ? ".\n" : ""));
    }
    buffer_printf(out, "%s}%s", graph ? "} " : "", has_blanks ? " WHERE { }" : "");
    return status;
}

static rdfcache_status write_remote(cache *c, const char *graph, const grid *triples, bool replaces,
                                    problem *why)
{
    buffer text = {0};
    rdfcache_status status = RDFCACHE_OK;
    if (replaces) {
        buffer_printf(&text, graph ? "DROP SILENT " : "CLEAR ");
        status = spell_graph(&text, graph, "DEFAULT ", why);
    }
    if (!status && triples->summary.rows) {
        buffer_printf(&text, "%s", replaces ? "; " : "");
        status = spell_insert(&text, graph, triples, why);
    }
    // The text is our own, so a LOAD in it is only a word in a string.
    update_request request = {.text = buffer_text(&text), .may_load = RDFCACHE_LOAD_URLS};
    if (!status && text.failed)
        status = FAIL_NO_MEMORY(why);
    if (!status && text.size)
        status = forward_update(c, &request, why);
    buffer_free(&text);
    return status;
}

static void write_rows(edit *e, const char *graph, const grid *g, const buffer *rows,
                       void (*write)(edit *, const term[4]))
{
    for (size_t i = 0; !e->status && i < rows->size / sizeof(uint32_t); i++) {
        const term *row = grid_row(g, ((const uint32_t *)rows->data)[i]);
        write(e, (term[4]){row[SUBJECT], row[PREDICATE], row[OBJECT], graph_term(graph)});
    }
}

static void write_difference(edit *e, const char *graph, const grid *is)
{
    result_writer held = {0};
    grid was = {0};
    difference rows = {0};
    e->status = read_local(e->cache, graph, SIZE_MAX, &held, e->why);
    if (!e->status && !(grid_open(buffer_span(&held.bytes), &was) &&
                        grids_compare(&was, is, LABELS_ARBITRARY, &rows)))
        e->status = FAIL_NO_MEMORY(e->why);
    write_rows(e, graph, &was, &rows.removed, edit_remove);
    write_rows(e, graph, is, &rows.added, edit_add);
    difference_free(&rows);
    grid_free(&was);
    result_writer_free(&held);
}

/// The triples of a document, on their way into a result.
typedef struct {
    result_writer writer;
    table seen;
    digest salt;
    librdf_world *world;
    rdfcache_status status;
    problem *why;
} collector;

static bool collect(void *data, const raptor_statement *found)
{
    collector *into = data;
    librdf_node *nodes[] = {found->subject, found->predicate, found->object};
    fresh_label label;
    bool has_memory = true;
    for (int place = SUBJECT; place <= OBJECT; place++) {
        term value = term_of_node(nodes[place]);
        if (value.kind == TERM_BLANK)
            value = fresh_blank(into->salt, value.text, &label);
        nodes[place] = term_to_node(&value, into->world, NULL);
        has_memory &= nodes[place] != NULL;
    }
    if (found->graph)
        into->status = FAIL(into->why, RDFCACHE_INVALID,
                            "the document has graphs of its own; send one graph, or an update");
    else if (!has_memory || !add_once(&into->writer, &into->seen, nodes))
        into->status = FAIL_NO_MEMORY(into->why);
    for (int place = SUBJECT; place <= OBJECT; place++)
        librdf_free_node(nodes[place]);
    return !into->status;
}

static rdfcache_status parse(cache *c, const graph_document *document, collector *into, grid *out)
{
    rdfcache_document given = {document->body.data, document->body.size, .syntax = document->syntax,
                               .base = document->base};
    problem why;
    into->writer.summary = (result_summary){.type = RASQAL_QUERY_RESULTS_GRAPH, .columns = 3};
    rdfcache_status status = load_read(c, &given, &(quad_sink){collect, into}, &why);
    if (into->status || status)
        return into->status ? into->status : FAIL(into->why, status, "%s", why.text);
    return result_finish(&into->writer) && grid_open(buffer_span(&into->writer.bytes), out)
               ? RDFCACHE_OK
               : FAIL_NO_MEMORY(into->why);
}

rdfcache_status graph_write(cache *c, const char *graph, const graph_document *document,
                            bool replaces, bool *did_exist, problem *why)
{
    collector parsed = {.salt = digest_unique(), .world = c->world, .why = why};
    grid triples = {0};
    *did_exist = false;
    rdfcache_status status = parse(c, document, &parsed, &triples);
    if (!status && c->endpoint) {
        status = exists_remote(c, graph, did_exist, why);
        status = status ? status : write_remote(c, graph, &triples, replaces, why);
    } else if (!status) {
        term name = graph_term(graph);
        edit e;
        edit_begin(&e, c, why);
        *did_exist = edit_has_graph(&e, &name);
        if (replaces && edit_goes_on(&e))
            write_difference(&e, graph, &triples);
        else
            edit_add_result(&e, triples.bytes, &name);
        status = edit_end(&e);
    }
    grid_free(&triples);
    table_free(&parsed.seen);
    result_writer_free(&parsed.writer);
    return status;
}

rdfcache_status graph_drop(cache *c, const char *graph, problem *why)
{
    bool exists;
    if (c->endpoint) {
        rdfcache_status status = exists_remote(c, graph, &exists, why);
        if (status)
            return status;
        return exists ? write_remote(c, graph, &(grid){0}, true, why) : fail_missing(graph, why);
    }
    term name = graph_term(graph);
    edit e;
    edit_begin(&e, c, why);
    exists = (!graph || c->origin.has_graphs) && edit_has_graph(&e, &name);
    if (!exists && !e.status)
        e.status = fail_missing(graph, why);
    edit_clear(&e, &name);
    return edit_end(&e);
}
