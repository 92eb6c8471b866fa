/// Digests numbered from 0 in order of first sight, and two lists paired off by digest.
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

/// A sum does not depend on order, so it is the digest of a multiset.
static inline digest digest_sum(digest a, digest b)
{
    return (digest){a.low + b.low, a.high + b.high};
}

typedef enum {
    ITEM_SINGLE,
    ITEM_PAIRED,
    ITEM_BARRED, ///< single, and to stay so
    ITEM_ABSENT,
} item_state;

typedef struct {
    digest key;
    item_state state;
} item;

typedef struct {
    item *items;
    uint32_t count;
} item_list;

typedef enum {
    FIT_YES,
    FIT_NO,
    FIT_GIVE_UP, ///< offer the left item no other
} fit;

typedef fit fit_test(void *context, uint32_t left, uint32_t right);

/// Pairs single items that have equal keys and pass `test`, if there is one, earliest first.
/// False if memory ran out.
bool items_pair_off(item_list left, item_list right, fit_test *test, void *context);

#endif
