/// Copies of the byte strings that were put last, by digest, in a few megabytes. It is only ever a
/// short cut, so what does not fit, or finds no memory, is left out. Zeroed, it is empty.
#ifndef RDFCACHE_BASE_MEMO_H
#define RDFCACHE_BASE_MEMO_H

#include "base/table.h"

typedef struct {
    table items;
    size_t size;
} memo;

/// The span lives until `m` changes. Its data is NULL if there is none.
span memo_find(const memo *m, digest key);

void memo_put(memo *m, digest key, span bytes);
void memo_drop(memo *m, digest key);
void memo_free(memo *m);

#endif
