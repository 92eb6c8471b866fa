/// Characteristic sets: the shapes that occur in a result.
///
/// In a graph, a subject's set is its predicates and its types. In bindings, a row's set is the
/// variables that it binds. Types that are blank nodes all count as one, since labels do not last.
#ifndef RDFCACHE_RESULT_CHARACTERISTIC_H
#define RDFCACHE_RESULT_CHARACTERISTIC_H

#include "result/grid.h"

typedef struct {
    uint32_t appeared, vanished;
    /// As many of those as fit the limit, a line each: "+" or "-", and each member after a space.
    buffer text;
    uint64_t commonest; ///< a hash of the most frequent set in `after`; 0 if it has none
} set_changes;

/// False if memory ran out. Free `out->text` whatever this returns.
bool characteristic_compare(const grid *before, const grid *after, size_t text_limit,
                            set_changes *out);

#endif
