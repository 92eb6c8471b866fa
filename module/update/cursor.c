#include "update/cursor.h"

#include "base/table.h"
#include "result/grid.h"

void cursor_open(cursor *at, cache *c, librdf_node *const like[4])
{
    const origin *o = &c->origin;
    *at = (cursor){.cache = c, .graph = node_copy(like[GRAPH]), .leaked_place = -1};
    if (like[GRAPH] && !o->has_graphs)
        return;
    librdf_statement wanted = statement_of(c->world, like);
    int given = !!wanted.subject + !!wanted.predicate + !!wanted.object;
    bool uses_hash = given >= 2 && strcmp(o->type, "hashes") == 0;
    // `hashes` has an index for any two places, but scans for all three.
    if (uses_hash && given == 3) {
        at->predicate = node_copy(wanted.predicate);
        wanted.predicate = NULL;
    }
    // Asked for the graph of a match from such an index, it forgets the node that it last gave.
    if (uses_hash && o->has_graphs && c->knows_redland)
        at->leaked_place = !wanted.subject ? SUBJECT : !wanted.predicate ? PREDICATE : OBJECT;
    // For a look-up in a graph, a local backend reads the whole graph.
    at->is_in_graph = at->graph && (c->endpoint || !given || !(uses_hash || o->is_sql));
    at->stream = at->is_in_graph
                     ? librdf_storage_find_statements_in_context(c->storage, &wanted, at->graph)
                     : librdf_storage_find_statements(c->storage, &wanted);
}

static void drop_quad(cursor *at)
{
    for (int place = SUBJECT; place <= GRAPH; place++) {
        librdf_free_node(at->nodes[place]);
        at->nodes[place] = NULL;
    }
}

/// For a triple in no graph, `sqlite` gives the very node that it gave for an earlier one. For any
/// other it makes a new node, which cannot have the address of one that is still held here.
static librdf_node *graph_of_row(cursor *at)
{
    librdf_node *graph = librdf_stream_get_context2(at->stream);
    if (at->cache->origin.kind != &sqlite_origin)
        return graph;
    if (graph == at->last_graph)
        return NULL;
    librdf_free_node(at->last_graph);
    at->last_graph = node_copy(graph);
    return graph;
}

static bool take_quad(cursor *at)
{
    const librdf_statement *found = librdf_stream_get_object(at->stream);
    if (!found || !found->subject || !found->predicate || !found->object)
        return false;
    at->nodes[SUBJECT] = node_copy(found->subject);
    at->nodes[PREDICATE] = node_copy(found->predicate);
    at->nodes[OBJECT] = node_copy(found->object);
    if (at->is_in_graph)
        at->nodes[GRAPH] = node_copy(at->graph);
    else if (at->cache->origin.has_graphs)
        at->nodes[GRAPH] = node_copy(graph_of_row(at));
    if (at->leaked_place >= 0)
        librdf_free_node(at->nodes[at->leaked_place]);
    return true;
}

static bool is_wanted(const librdf_node *wanted, const librdf_node *found)
{
    return !wanted || (found && raptor_term_equals((raptor_term *)wanted, (raptor_term *)found));
}

bool cursor_next(cursor *at)
{
    while (at->stream) {
        drop_quad(at);
        if (at->has_begun)
            (void)librdf_stream_next(at->stream);
        at->has_begun = true;
        if (librdf_stream_end(at->stream))
            break;
        if (stop_has_come(&at->cache->origin.stop) || !take_quad(at)) {
            at->cache->failed_lookups++;
            break;
        }
        if (is_wanted(at->predicate, at->nodes[PREDICATE]) &&
            is_wanted(at->graph, at->nodes[GRAPH]))
            return true;
    }
    librdf_free_stream(at->stream);
    at->stream = NULL;
    return false;
}

void cursor_close(cursor *at)
{
    drop_quad(at);
    librdf_free_stream(at->stream);
    librdf_free_node(at->predicate);
    librdf_free_node(at->graph);
    librdf_free_node(at->last_graph);
    *at = (cursor){0};
}

digest triple_digest(librdf_node *const nodes[])
{
    digest cells[3];
    for (int place = SUBJECT; place <= OBJECT; place++) {
        term cell = term_of_node(nodes[place]);
        cells[place] = cell_digest(&cell);
    }
    return digest_of(BYTES_OF(cells));
}

static bool scan_for_graphs(cache *c, buffer *names)
{
    table seen = {0};
    cursor at;
    cursor_open(&at, c, (librdf_node *[4]){0});
    bool is_whole = at.stream != NULL;
    while (is_whole && cursor_next(&at)) {
        term name = term_of_node(at.nodes[GRAPH]);
        if (name.kind == TERM_NONE || table_find(&seen, cell_digest(&name)))
            continue;
        is_whole = table_add(&seen, cell_digest(&name), 0) != NULL;
        term_write(names, &name);
    }
    cursor_close(&at);
    table_free(&seen);
    return is_whole && !names->failed;
}

bool cursor_list_graphs(cache *c, buffer *names)
{
    if (may_hide_graphs(&c->origin))
        return scan_for_graphs(c, names);
    librdf_iterator *graphs = librdf_storage_get_contexts(c->storage);
    if (!graphs)
        return false;
    for (; !librdf_iterator_end(graphs); (void)librdf_iterator_next(graphs)) {
        term name = term_of_node(librdf_iterator_get_object(graphs));
        if (name.kind != TERM_NONE)
            term_write(names, &name);
    }
    librdf_free_iterator(graphs);
    return !names->failed;
}
