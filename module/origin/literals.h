/// Finds out whether a server holds any literal for which `term_is_unreadable`.
///
/// Its table of literals is read through once, as time allows. From then on the changes tell.
#ifndef RDFCACHE_ORIGIN_LITERALS_H
#define RDFCACHE_ORIGIN_LITERALS_H

#include "origin/origin.h"

/// Zeroed, it is ready.
typedef struct {
    position as_of; ///< what follows is known for this state
    uint64_t next_id;
    bool is_through, found_one;
} literal_survey;

/// False if there is one, or if it cannot tell yet.
bool literals_are_readable(literal_survey *survey, origin *o, database *db, uint64_t deadline);

#endif
