/// What the steps of a window's join share.
#ifndef RDFCACHE_STREAM_KEY_GROUP_H
#define RDFCACHE_STREAM_KEY_GROUP_H

#include "stream/window_join.h"

/// The window's rows that agree on the join variables.
typedef struct {
    digest id;
    size_t row, row_count; ///< the first, and how many
    buffer stays;          ///< the oldest first
    size_t first_solution, solution_count;
    size_t missing;
    double chance; ///< that all its elements are fresh
    double unseen; ///< how many of those with no rows may have gained some
    row_table aggregates;
} key_group;

static inline key_group *first_group(const window_join *j)
{
    return table_oldest(&j->groups, &(digest){0});
}

static inline void point_at_keys(const window_join *j, size_t row, const term **values)
{
    for (size_t i = 0; i < j->rows.width; i++)
        values[i] = set_has(j->view->query->whole.keys, i) ? &row_at(&j->rows, row)[i] : NULL;
}

#endif
