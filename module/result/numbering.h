/// Digests numbered from 0 in order of first sight.
///
/// A `table` allocates for each key, which would cost more than all else that is done to a row.
#ifndef RDFCACHE_RESULT_NUMBERING_H
#define RDFCACHE_RESULT_NUMBERING_H

#include "base/digest.h"

#define NO_NUMBER UINT32_MAX

typedef struct {
    digest *keys; ///< by number
    uint32_t count;
    uint32_t *slots; ///< a number plus 1, or 0
    size_t mask;
} numbering;

/// Makes room for `capacity` different keys. False if memory ran out. Free `out` either way.
bool numbering_open(size_t capacity, numbering *out);

/// The key's number, which is the next one if the key is new.
uint32_t numbering_add(numbering *n, digest key);

/// NO_NUMBER if the key was never added.
uint32_t numbering_find(const numbering *n, digest key);

void numbering_free(numbering *doomed);

#endif
