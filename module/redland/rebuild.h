/// Turns stored bytes back into rasqal's results, so that rasqal's own writers format a hit.
#ifndef RDFCACHE_REDLAND_REBUILD_H
#define RDFCACHE_REDLAND_REBUILD_H

#include "cache/cache.h"
#include "result/result.h"

/// Writes the result as it would be written after `steps` calls for the next row.
/// Returns 0 on success, as rasqal does.
int rebuild_and_format(const cache *c, result_view view, const char **names, uint32_t steps,
                       rasqal_query_results_formatter *formatter, raptor_iostream *out,
                       librdf_uri *base);

#endif
