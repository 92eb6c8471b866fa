#include "update/remote_graph.h"

#include "cache/remote.h"
#include "query/spelling.h"
#include "update/forward.h"
#include "update/quads.h"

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

rdfcache_status remote_graph_read(cache *c, const char *graph, result_writer *out, problem *why)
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

rdfcache_status remote_graph_exists(cache *c, const char *graph, bool *exists, problem *why)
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

rdfcache_status remote_graph_write(cache *c, const char *graph, const grid *triples, bool replaces,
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
