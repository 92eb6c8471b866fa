/// The storage type "cache": each method goes on to the backend, and each write is logged.
#ifndef RDFCACHE_REDLAND_STORAGE_H
#define RDFCACHE_REDLAND_STORAGE_H

#include "cache/cache.h"

/// Returns 0 on success, as Redland does.
int storage_register(librdf_world *world);

/// A storage in the cache's world that takes ownership of it. NULL, with `c` freed, on failure.
librdf_storage *storage_around(cache *c);

/// Whether Redland has been found to be as base/internals.h has it.
bool storage_knows_layout(void);

/// NULL for a model on any other storage.
cache *storage_cache_of(librdf_model *model);

static inline cache *cache_in(librdf_storage *storage)
{
    return librdf_storage_get_instance(storage);
}

/// Fills in the methods that write.
void storage_add_writers(librdf_storage_factory *factory);

#endif
