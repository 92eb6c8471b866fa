/// JSON from a response.
#ifndef RDFCACHE_RESULT_JSON_H
#define RDFCACHE_RESULT_JSON_H

#include "result/reading.h"

/// Fails the reading unless `text` is JSON that raptor's RDF/JSON parser can safely be given.
void json_vet(reading *r, span text);

#endif
