/// Counts the host's open streams and iterators, since a mirror must not be written under them.
#ifndef RDFCACHE_REDLAND_READERS_H
#define RDFCACHE_REDLAND_READERS_H

#include "cache/cache.h"

bool readers_are_counted(const cache *c);

/// These take ownership of their argument, which may be NULL. NULL if memory ran out.
librdf_stream *readers_count_stream(cache *c, librdf_stream *stream);
librdf_iterator *readers_count_iterator(cache *c, librdf_iterator *iterator);

#endif
