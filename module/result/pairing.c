#include "result/pairing.h"

#include "result/numbering.h"

#include <stdlib.h>

bool items_pair_off(item_list left, item_list right, fit_test *test, void *context)
{
    // For each key, a chain of the right items that wait. A link is an index plus 1, or 0.
    uint32_t *first = calloc((size_t)right.count + 1, sizeof *first);
    uint32_t *next = calloc((size_t)right.count + 1, sizeof *next);
    numbering keys;
    bool ok = numbering_open(right.count, &keys) && first && next;
    for (uint32_t r = right.count; ok && r-- > 0;) {
        if (right.items[r].state != ITEM_SINGLE)
            continue;
        uint32_t *link = &first[numbering_add(&keys, right.items[r].key)];
        next[r] = *link;
        *link = r + 1;
    }
    for (uint32_t l = 0; ok && l < left.count; l++) {
        item *one = &left.items[l];
        uint32_t key = one->state == ITEM_SINGLE ? numbering_find(&keys, one->key) : NO_NUMBER;
        if (key == NO_NUMBER)
            continue;
        uint32_t *link = &first[key];
        fit found = FIT_NO;
        while (*link && (found = test ? test(context, l, *link - 1) : FIT_YES) == FIT_NO)
            link = &next[*link - 1];
        if (found == FIT_YES) {
            one->state = right.items[*link - 1].state = ITEM_PAIRED;
            *link = next[*link - 1];
        }
    }
    numbering_free(&keys);
    free(first);
    free(next);
    return ok;
}
