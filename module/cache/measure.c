#include "cache/measure.h"

#include "result/characteristic.h"

bool measure_grids(const grid *before, const grid *after, label_kind labels, measurement *out)
{
    set_changes sets = {0};
    bool is_whole = grids_compare(before, after, labels, &out->rows) &&
                    characteristic_compare(before, after, REFRESH_SETS_SIZE, &sets);
    out->sets = sets.text;
    out->size_before = before->summary.rows;
    out->facts = (refresh){
        .shape = sets.commonest,
        .distance = out->rows.distance,
        .size = after->summary.rows,
        .appeared = sets.appeared,
        .vanished = sets.vanished,
        .has_changed = !out->rows.is_same,
        .sets = buffer_span(&out->sets),
    };
    return is_whole;
}

bool measure_results(span before, span after, measurement *out)
{
    grid was = {0}, is = {0};
    bool is_whole = grid_open(before, &was) && grid_open(after, &is) &&
                    measure_grids(&was, &is, LABELS_LASTING, out);
    grid_free(&was);
    grid_free(&is);
    return is_whole;
}

void measurement_free(measurement *doomed)
{
    difference_free(&doomed->rows);
    buffer_free(&doomed->sets);
}
