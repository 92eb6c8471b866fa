#include "result/web.h"

#include <stdlib.h>

static void add_edges(web *w)
{
    const sketch *s = w->sketch;
    uint32_t rows = s->rows.count, mentions = s->starts[rows];
    memcpy(w->edge_starts, s->starts, rows * sizeof *s->starts);
    // Each node's entry is first its count, then its end, and as it is filled backwards its start.
    uint32_t *node_starts = w->edge_starts + rows;
    for (uint32_t i = 0; i < mentions; i++)
        node_starts[s->mentions[i]]++;
    for (uint32_t node = 0; node <= s->blank_count; node++)
        node_starts[node] += node ? node_starts[node - 1] : mentions;
    for (uint32_t row = 0; row < rows; row++) {
        for (uint32_t i = s->starts[row]; i < s->starts[row + 1]; i++) {
            uint32_t node = s->mentions[i], place = i - s->starts[row];
            w->edges[i] = (edge){rows + node, place};
            w->edges[--node_starts[node]] = (edge){row, place};
        }
    }
}

static void add_part(web *w, uint32_t root, bool *is_seen)
{
    uint32_t next = w->part_starts[w->parts.count], end = next;
    digest key = {0};
    w->members[end++] = root;
    is_seen[root] = true;
    for (; next < end; next++) {
        uint32_t vertex = w->members[next];
        if (web_is_row(w, vertex))
            key = digest_sum(key, digest_of(BYTES_OF(w->sketch->rows.items[vertex].key)));
        for (uint32_t i = w->edge_starts[vertex]; i < w->edge_starts[vertex + 1]; i++) {
            uint32_t other = w->edges[i].to;
            if (!is_seen[other])
                w->members[end++] = other;
            is_seen[other] = true;
        }
    }
    w->parts.items[w->parts.count++] = (item){key, ITEM_SINGLE};
    w->part_starts[w->parts.count] = end;
}

bool web_make(const sketch *source, web *out)
{
    size_t blanks = source->blank_count, vertices = source->rows.count + blanks;
    size_t mentions = source->starts[source->rows.count];
    *out = (web){
        .sketch = source,
        .vertex_count = (uint32_t)vertices,
        .edges = calloc(2 * mentions + 1, sizeof *out->edges),
        .edge_starts = calloc(vertices + 1, sizeof *out->edge_starts),
        .parts = {calloc(blanks + 1, sizeof(item)), 0},
        .members = calloc(vertices + 1, sizeof *out->members),
        .part_starts = calloc(blanks + 1, sizeof *out->part_starts),
    };
    bool *is_seen = calloc(vertices + 1, sizeof *is_seen);
    bool ok = out->edges && out->edge_starts && out->parts.items && out->members &&
              out->part_starts && is_seen;
    if (ok)
        add_edges(out);
    for (uint32_t node = source->rows.count; ok && node < vertices; node++)
        if (!is_seen[node])
            add_part(out, node, is_seen);
    free(is_seen);
    return ok;
}

void web_free(web *doomed)
{
    free(doomed->edges);
    free(doomed->edge_starts);
    free(doomed->parts.items);
    free(doomed->members);
    free(doomed->part_starts);
    *doomed = (web){0};
}
