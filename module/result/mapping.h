/// The search for a mapping between the blank nodes of two results.
#ifndef RDFCACHE_RESULT_MAPPING_H
#define RDFCACHE_RESULT_MAPPING_H

#include "result/sketch.h"

/// Takes the rows that blank nodes connect, part by part, and marks as ITEM_PAIRED the rows of two
/// parts that it proves isomorphic. False if memory ran out.
bool mapping_pair_rows(sketch *before, sketch *after);

#endif
