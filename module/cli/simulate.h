/// The kinds of `rdfcache simulate`. Each takes the path of its trace, if it has one.
#ifndef RDFCACHE_CLI_SIMULATE_H
#define RDFCACHE_CLI_SIMULATE_H

#include "cli/cli.h"

exit_code run_simulate_eviction(const arguments *args, const char *path);
exit_code run_simulate_prefetch(const arguments *args, const char *path);
exit_code run_simulate_refresh(const arguments *args, const char *path);
exit_code run_simulate_stream(const arguments *args, const char *path);

#endif
