/// A map from digests to small values, in order of insertion. A zeroed table is empty and ready.
#ifndef RDFCACHE_BASE_TABLE_H
#define RDFCACHE_BASE_TABLE_H

#include "base/digest.h"

typedef struct {
    struct table_item *items;
} table;

/// NULL if `key` is absent. A value stays where it is until it is removed.
void *table_find(const table *map, digest key);

/// Adds `key`, which must be absent, with a zeroed value. NULL if memory ran out.
void *table_add(table *map, digest key, size_t value_size);

/// The value that was added first, and its key; NULL if the table is empty.
void *table_oldest(const table *map, digest *key);

/// The value that was added after `value`, or NULL.
void *table_next(const void *value);

/// Finds the key of the value with the least uint64_t at `offset`. False if the table is empty.
bool table_least(const table *map, size_t offset, digest *key);

void table_remove(table *map, digest key);
size_t table_size(const table *map);
void table_free(table *map);

#endif
