/// Hashes: 128 bits where a collision would be a wrong answer, 64 where it would cost only time.
#ifndef RDFCACHE_BASE_DIGEST_H
#define RDFCACHE_BASE_DIGEST_H

#include "base/buffer.h"

typedef struct {
    uint64_t low, high;
} digest;

digest digest_of(span bytes);

/// A digest of `seed` followed by `bytes`.
digest digest_add(digest seed, span bytes);

/// A digest that no other call, in any process, returns.
digest digest_unique(void);

uint64_t hash_of(span bytes, uint64_t seed);

static inline bool digest_equal(digest a, digest b)
{
    return a.low == b.low && a.high == b.high;
}

/// A sum does not depend on order, so it is the digest of a multiset.
static inline digest digest_sum(digest a, digest b)
{
    return (digest){a.low + b.low, a.high + b.high};
}

/// The bytes of a variable, which must have no padding.
#define BYTES_OF(variable) ((span){(const char *)&(variable), sizeof(variable)})

#endif
