/// Reads a stream's events: on each line a time, and a triple in N-Triples.
#ifndef RDFCACHE_CLI_EVENTS_H
#define RDFCACHE_CLI_EVENTS_H

#include "cli/cli.h"

#include <rdfcache/stream.h>

/// `path` "-" is standard input. It stops early once `*is_over` is set. A line that cannot be read
/// is reported and skipped.
exit_code events_feed(workspace *w, const char *path, rdfcache_stream *to, const bool *is_over);

#endif
