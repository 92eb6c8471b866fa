/// Finds triple patterns in tokens. It makes the best of any text, since a wrong guess costs only
/// the quality of a cluster.
#ifndef RDFCACHE_PREFETCH_PROFILE_H
#define RDFCACHE_PREFETCH_PROFILE_H

#include "prefetch/shape.h"

enum {
    PROFILE_MAX_PATTERNS = 32
};

/// A part of a triple pattern. A variable or a blank node has no text.
typedef struct {
    span text;
    uint64_t hash;
} pattern_part;

/// A query's first triple patterns, as far as its tokens show them. It points into its shape.
typedef struct {
    const shape *shape;
    size_t count;
    pattern_part patterns[PROFILE_MAX_PATTERNS][3];
} profile;

void profile_read(const shape *s, profile *out);

#endif
