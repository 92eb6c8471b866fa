#include "base/memo.h"

enum {
    MAX_SIZE = 2 << 20,
    MAX_ITEM_SIZE = 64 << 10,
    ITEM_OVERHEAD = 96, ///< the table's, and malloc's
};

typedef struct {
    size_t size;
    char bytes[];
} item;

span memo_find(const memo *m, digest key)
{
    const item *found = table_find(&m->items, key);
    return found ? (span){found->bytes, found->size} : (span){NULL, 0};
}

void memo_drop(memo *m, digest key)
{
    const item *found = table_find(&m->items, key);
    if (found) {
        m->size -= found->size + ITEM_OVERHEAD;
        table_remove(&m->items, key);
    }
}

void memo_put(memo *m, digest key, span bytes)
{
    memo_drop(m, key);
    if (!bytes.size || bytes.size > MAX_ITEM_SIZE)
        return;
    size_t size = bytes.size + ITEM_OVERHEAD;
    for (digest oldest; m->size + size > MAX_SIZE && table_oldest(&m->items, &oldest);)
        memo_drop(m, oldest);
    item *added = table_add(&m->items, key, sizeof *added + bytes.size);
    if (!added)
        return;
    added->size = bytes.size;
    memcpy(added->bytes, bytes.data, bytes.size);
    m->size += size;
}

void memo_free(memo *m)
{
    table_free(&m->items);
    m->size = 0;
}
