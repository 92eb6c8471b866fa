/// The storage's features under RDFCACHE_FEATURE_PREFIX, which every language binding can reach.
/// Any other goes to the backend.
#ifndef RDFCACHE_REDLAND_FEATURES_H
#define RDFCACHE_REDLAND_FEATURES_H

#include <redland.h>

/// A counter, or "age": that of the latest answer, in seconds.
librdf_node *features_get(librdf_storage *storage, librdf_uri *feature);

/// Setting "maintain" to a budget, or to "" for cache-budget, runs `rdfcache_maintain`.
int features_set(librdf_storage *storage, librdf_uri *feature, librdf_node *value);

#endif
