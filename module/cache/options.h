/// The cache's options, from the option string and the config file.
#ifndef RDFCACHE_CACHE_OPTIONS_H
#define RDFCACHE_CACHE_OPTIONS_H

#include "store/folder.h"

typedef struct {
    char *backend;
    char *dir; ///< absolute; NULL if there is no home to put it in
    folder_settings folder;
    uint64_t max_result;
    uint64_t max_age; ///< nanoseconds; 0 if not set
    double join_budget;
    buffer rules;
} options;

/// Moves the cache's options out of `given`, which keeps the backend's, and reads the config file.
/// Free `out` whatever this returns.
rdfcache_status options_take(librdf_hash *given, options *out, problem *why);

/// Sets one option. A relative path is taken from the folder `from`, or if that is NULL from the
/// working directory.
rdfcache_status options_set(options *out, const char *name, const char *text, const char *from,
                            problem *why);

bool options_copy(const options *from, options *to);
void options_free(options *doomed);

#endif
