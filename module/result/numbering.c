#include "result/numbering.h"

#include <stdlib.h>

bool numbering_open(size_t capacity, numbering *out)
{
    size_t slots = 2;
    while (slots / 2 < capacity)
        slots *= 2;
    *out = (numbering){
        .keys = reallocarray(NULL, capacity + 1, sizeof *out->keys),
        .slots = calloc(slots, sizeof *out->slots),
        .mask = slots - 1,
    };
    return out->keys && out->slots;
}

static uint32_t *slot_for(const numbering *n, digest key)
{
    size_t i = key.low & n->mask;
    while (n->slots[i] && !digest_equal(n->keys[n->slots[i] - 1], key))
        i = (i + 1) & n->mask;
    return &n->slots[i];
}

uint32_t numbering_add(numbering *n, digest key)
{
    uint32_t *slot = slot_for(n, key);
    if (!*slot) {
        n->keys[n->count] = key;
        *slot = ++n->count;
    }
    return *slot - 1;
}

uint32_t numbering_find(const numbering *n, digest key)
{
    uint32_t slot = *slot_for(n, key);
    return slot ? slot - 1 : NO_NUMBER;
}

void numbering_free(numbering *doomed)
{
    free(doomed->keys);
    free(doomed->slots);
    *doomed = (numbering){0};
}
