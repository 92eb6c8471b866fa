/// Faulty variants of a query, for the seeded fuzz tests.
#ifndef RDFCACHE_TESTS_MUTATION_H
#define RDFCACHE_TESTS_MUTATION_H

#include "support/harness.h"

typedef struct {
    const char *valid;
    const char *const *pieces; ///< to be put in
    unsigned piece_count;
    unsigned spaces_dropped; ///< of 150
    unsigned cut_one_in;     ///< so many variants
} mutation;

/// Changes a few places in the valid query. The copy is exact in size, so that ASan sees an
/// overrun. The caller frees it.
static inline char *mutated_query(const mutation *how, uint64_t *seed)
{
    buffer out = {0};
    for (const char *c = how->valid; *c; c++) {
        unsigned roll = random_below(seed, 150);
        if (roll == 0)
            buffer_add_span(&out, span_of(how->pieces[random_below(seed, how->piece_count)]));
        if (roll != 1 && !(roll < how->spaces_dropped && *c == ' '))
            buffer_add_byte(&out, *c);
    }
    if (random_below(seed, how->cut_one_in) == 0)
        out.size = random_below(seed, (unsigned)out.size);
    char *copy = strdup(buffer_text(&out));
    buffer_free(&out);
    return copy;
}

#endif
