#include "result/sketch.h"

#include "result/numbering.h"

#include <stdlib.h>

typedef struct {
    digest name;
    uint32_t index;
} column;

typedef struct {
    const grid *source;
    column *columns; ///< in an order that depends only on their names
    digest *parts;   ///< of one row: a name and a value for each bound cell
    numbering blanks, triples;
} sketcher;

static int by_name(const void *left, const void *right)
{
    const column *a = left, *b = right;
    int order = memcmp(&a->name, &b->name, sizeof a->name);
    return order ? order : (a->index > b->index) - (a->index < b->index);
}

static digest order_columns(const grid *g, column *columns)
{
    uint32_t count = g->summary.columns;
    for (uint32_t i = 0; i < count; i++)
        columns[i] = (column){g->names ? cell_digest(&g->names[i]) : (digest){i, 0}, i};
    qsort(columns, count, sizeof *columns, by_name);
    digest heading = {0}, last = {0};
    for (uint32_t i = 0; i < count; i++) {
        digest name = columns[i].name;
        // Columns that share a name are matched in their order.
        if (i > 0 && digest_equal(name, last))
            columns[i].name = digest_of(BYTES_OF(columns[i - 1].name));
        last = name;
        heading = digest_sum(heading, columns[i].name);
    }
    return heading;
}

static void add_row(sketcher *by, uint32_t row, sketch *out)
{
    const term *cells = grid_row(by->source, row);
    uint32_t end = out->starts[row];
    size_t used = 0;
    digest labels = {0};
    for (uint32_t i = 0; i < by->source->summary.columns; i++) {
        const term *cell = &cells[by->columns[i].index];
        if (cell->kind == TERM_NONE)
            continue;
        digest value = cell_digest(cell);
        if (cell_is_blank(cell)) {
            out->mentions[end++] = numbering_add(&by->blanks, value);
            labels = digest_add(labels, BYTES_OF(value));
            value = (digest){0};
        }
        by->parts[used++] = by->columns[i].name;
        by->parts[used++] = value;
    }
    digest shape = digest_of((span){(const char *)by->parts, used * sizeof *by->parts});
    item made = {digest_sum(shape, labels), ITEM_SINGLE};
    uint32_t known = by->triples.count;
    if (grid_is_graph(by->source) && numbering_add(&by->triples, made.key) < known) {
        made.state = ITEM_ABSENT;
        end = out->starts[row];
    }
    out->rows.items[row] = made;
    out->shapes[row] = shape;
    out->starts[row + 1] = end;
}

bool sketch_make(const grid *source, sketch *out)
{
    size_t rows = source->summary.rows, columns = source->summary.columns, mentions = 0;
    for (size_t i = 0; i < rows * columns; i++)
        mentions += cell_is_blank(&source->cells[i]);
    *out = (sketch){
        .rows = {calloc(rows + 1, sizeof(item)), source->summary.rows},
        .shapes = calloc(rows + 1, sizeof *out->shapes),
        .mentions = calloc(mentions + 1, sizeof *out->mentions),
        .starts = calloc(rows + 1, sizeof *out->starts),
    };
    sketcher by = {
        .source = source,
        .columns = calloc(columns + 1, sizeof *by.columns),
        .parts = calloc(2 * columns + 1, sizeof *by.parts),
    };
    bool ok = out->rows.items && out->shapes && out->mentions && out->starts && by.columns &&
              by.parts && numbering_open(mentions, &by.blanks) &&
              numbering_open(grid_is_graph(source) ? rows : 0, &by.triples);
    if (ok) {
        out->heading = order_columns(source, by.columns);
        for (uint32_t row = 0; row < rows; row++)
            add_row(&by, row, out);
        out->blank_count = by.blanks.count;
    }
    numbering_free(&by.blanks);
    numbering_free(&by.triples);
    free(by.columns);
    free(by.parts);
    return ok;
}

bool sketches_are_in_step(const sketch *a, const sketch *b)
{
    size_t rows = a->rows.count;
    return rows == b->rows.count && memcmp(a->shapes, b->shapes, rows * sizeof *a->shapes) == 0 &&
           memcmp(a->starts, b->starts, (rows + 1) * sizeof *a->starts) == 0 &&
           memcmp(a->mentions, b->mentions, a->starts[rows] * sizeof *a->mentions) == 0;
}

void sketch_free(sketch *doomed)
{
    free(doomed->rows.items);
    free(doomed->shapes);
    free(doomed->mentions);
    free(doomed->starts);
    *doomed = (sketch){0};
}
