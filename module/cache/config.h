/// The config file: options, and exclusion rules under [exclude].
#ifndef RDFCACHE_CACHE_CONFIG_H
#define RDFCACHE_CACHE_CONFIG_H

#include "cache/options.h"

/// A failure names the file and the line.
rdfcache_status config_read(const char *path, options *out, problem *why);

#endif
