/// An update for an endpoint: it goes out as it is written, and is read only to invalidate by.
#ifndef RDFCACHE_UPDATE_FORWARD_H
#define RDFCACHE_UPDATE_FORWARD_H

#include "update/update.h"

rdfcache_status forward_update(cache *c, const update_request *given, problem *why);

#endif
