#include "base/table.h"

#include <stdlib.h>

#define HASH_NONFATAL_OOM 1
// The keys are hashes already.
#define HASH_FUNCTION(key, size, hash) ((hash) = (unsigned)((const digest *)(key))->low)
#define HASH_KEYCMP(a, b, size) (!digest_equal(*(const digest *)(a), *(const digest *)(b)))
#include <uthash.h>

typedef struct table_item {
    digest key;
    UT_hash_handle hh;
    uint64_t value[];
} table_item;

static table_item *find_item(const table *map, digest key)
{
    table_item *item = NULL;
    HASH_FIND(hh, map->items, &key, sizeof key, item);
    return item;
}

void *table_find(const table *map, digest key)
{
    table_item *item = find_item(map, key);
    return item ? item->value : NULL;
}

void *table_add(table *map, digest key, size_t value_size)
{
    table_item *item = calloc(1, sizeof *item + value_size);
    if (!item)
        return NULL;
    item->key = key;
    HASH_ADD(hh, map->items, key, sizeof key, item);
    if (item->hh.tbl)
        return item->value;
    free(item);
    return NULL;
}

void *table_oldest(const table *map, digest *key)
{
    if (!map->items)
        return NULL;
    *key = map->items->key;
    return map->items->value;
}

void *table_next(const void *value)
{
    const table_item *item = (const void *)((const char *)value - offsetof(table_item, value));
    table_item *next = item->hh.next;
    return next ? next->value : NULL;
}

bool table_least(const table *map, size_t offset, digest *key)
{
    const table_item *least = map->items;
    size_t at = offset / sizeof *least->value;
    for (const table_item *item = least; item; item = item->hh.next)
        least = item->value[at] < least->value[at] ? item : least;
    if (least)
        *key = least->key;
    return least != NULL;
}

void table_remove(table *map, digest key)
{
    table_item *item = map->items ? find_item(map, key) : NULL;
    if (item) {
        HASH_DEL(map->items, item);
        free(item);
    }
}

size_t table_size(const table *map)
{
    return HASH_COUNT(map->items);
}

void table_free(table *map)
{
    table_item *item = map->items;
    HASH_CLEAR(hh, map->items);
    while (item) {
        table_item *next = item->hh.next;
        free(item);
        item = next;
    }
}
