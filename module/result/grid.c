#include "result/grid.h"

#include <stdlib.h>

bool grid_open(span bytes, grid *out)
{
    *out = (grid){0};
    result_view view;
    if (!result_open(bytes, SIZE_MAX, &view))
        return false;
    size_t columns = view.summary.columns;
    uint64_t count = (uint64_t)view.summary.rows * columns;
    // A comparison numbers rows, cells and blank nodes together, in 32 bits.
    if (count > UINT32_MAX / 4)
        return false;
    bool has_names = view.summary.type == RASQAL_QUERY_RESULTS_BINDINGS;
    out->names = has_names ? calloc(columns + 1, sizeof *out->names) : NULL;
    out->cells = reallocarray(NULL, count + 1, sizeof *out->cells);
    if (!out->cells || (has_names && !out->names))
        return false;
    for (size_t i = 0; has_names && i < columns; i++)
        out->names[i] = term_read(&view.names);
    for (size_t i = 0; i < count; i++) {
        term value = term_read(&view.rows);
        out->cells[i] = value.kind == TERM_REPEAT ? out->cells[i - columns] : value;
    }
    out->bytes = bytes;
    out->summary = view.summary;
    return true;
}

void grid_free(grid *doomed)
{
    free(doomed->names);
    free(doomed->cells);
    *doomed = (grid){0};
}

digest cell_digest(const term *cell)
{
    digest parts[4] = {{cell->kind, cell->number}, digest_of(cell->text)};
    if (!cell->language.size && !cell->datatype.size)
        return digest_of((span){(const char *)parts, 2 * sizeof parts[0]});
    parts[2] = digest_of(cell->language);
    parts[3] = digest_of(cell->datatype);
    return digest_of(BYTES_OF(parts));
}
