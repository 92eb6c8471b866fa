/// Finds a backend, also where Redland did not load its module.
#ifndef RDFCACHE_CACHE_MODULES_H
#define RDFCACHE_CACHE_MODULES_H

#include "base/problem.h"

/// REDLAND_MODULE_PATH replaces Redland's own module folder, and a second world gets no modules at
/// all, so this loads the module if it has to. NULL, with the types that there are, if it cannot.
librdf_storage_factory *modules_find_backend(librdf_world *world, const char *type, problem *why);

#endif
