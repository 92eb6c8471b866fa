#include "origin/literals.h"

#include <stdlib.h>

static const char next_literals[] =
    "SELECT ID, CASE WHEN Datatype <> '' THEN LEFT(Value, {longest}) END, Datatype "
    "FROM Literals WHERE ID >= {number} ORDER BY ID LIMIT 1000";

static void take_literal(void *data, const char *const *cells, size_t count)
{
    literal_survey *survey = data;
    if ((survey->found_one |= count != 3 || !cells[0]))
        return;
    term value = {TERM_LITERAL, .text = span_of(cells[1]), .datatype = span_of(cells[2])};
    survey->found_one = value.text.size >= DATABASE_LONGEST_TEXT ? value.datatype.size > 0
                                                                 : term_is_unreadable(&value);
    survey->next_id = strtoull(cells[0], NULL, 10) + 1;
    survey->is_through = survey->next_id == 0;
}

bool literals_are_readable(literal_survey *survey, origin *o, database *db, uint64_t deadline)
{
    buffer scratch = {0};
    span changes;
    if (!origin_changes_since(o, survey->as_of, HISTORY_MAX_SIZE, &scratch, &changes) ||
        (!survey->found_one && changes_may_be_unreadable(changes, false)))
        *survey = (literal_survey){0};
    buffer_free(&scratch);
    survey->as_of = history_position(&o->history);

    problem why;
    for (bool in_time = true; in_time && !survey->is_through && !survey->found_one;
         in_time = clock_ns() < deadline) {
        // A step that gives no row leaves this as it is.
        survey->is_through = true;
        if (database_run(db, next_literals, (lane_place){0, (int64_t)survey->next_id},
                         (row_taker){take_literal, survey}, &why)) {
            *survey = (literal_survey){0};
            return false;
        }
    }
    return survey->is_through && !survey->found_one;
}
