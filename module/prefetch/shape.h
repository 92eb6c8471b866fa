/// A query as a template and the constants that fill it.
///
/// It is read from tokens, so a query in any dialect has one. Two queries share a template if they
/// differ only in their constants, their prefixes, their layout and the names of their variables.
#ifndef RDFCACHE_PREFETCH_SHAPE_H
#define RDFCACHE_PREFETCH_SHAPE_H

#include "base/digest.h"
#include "query/lexer.h"

enum {
    SHAPE_MAX_SIZE = 16 << 10, ///< of the text
    SHAPE_MAX_SLOTS = 256,
};

/// A token after the prologue.
typedef struct {
    token_kind kind;
    bool is_slot;
    uint32_t start, size;          ///< in the text, as it is written
    uint32_t value_at, value_size; ///< in `values`: a name is written out as an IRI, if it can be
} piece;

/// Zeroed, it is empty.
typedef struct {
    digest template_id;
    digest id;          ///< of the template and the constants
    bool can_be_filled; ///< every token is sure, and it has no endpoint contact another
    buffer text, values, pieces;
    buffer slots; ///< of uint32_t: indexes of pieces
} shape;

/// Replaces `out`. False if the text is too long, or memory ran out.
bool shape_read(span text, shape *out);

/// Replaces `out` with the query that has these constants, one for each slot. False unless each
/// reads back as the one term that it is.
bool shape_fill(const shape *model, const span *constants, shape *out);

/// The id that `shape_fill` would give.
digest shape_id(digest template_id, const span *constants, size_t count);

void shape_free(shape *doomed);

static inline size_t shape_piece_count(const shape *s)
{
    return s->pieces.size / sizeof(piece);
}

static inline const piece *shape_piece(const shape *s, size_t index)
{
    return (const piece *)s->pieces.data + index;
}

static inline span shape_value(const shape *s, const piece *p)
{
    return (span){s->values.data + p->value_at, p->value_size};
}

static inline size_t shape_slot_count(const shape *s)
{
    return s->slots.size / sizeof(uint32_t);
}

static inline span shape_constant(const shape *s, size_t slot)
{
    return shape_value(s, shape_piece(s, ((const uint32_t *)s->slots.data)[slot]));
}

#endif
