/// Reads the queries of an access log, a JSON-lines log or a folder; docs/prefetching.md has the
/// formats.
#ifndef RDFCACHE_CLI_QUERY_LOG_H
#define RDFCACHE_CLI_QUERY_LOG_H

#include "cli/cli.h"

typedef struct {
    /// Takes each query in turn. The text lives until it returns. False if memory ran out.
    bool (*take)(void *data, uint64_t client, const char *text);
    void *data;

    uint64_t queries;
    uint64_t other_requests; ///< well formed, but with no query, or refused at the time
    uint64_t unreadable;     ///< lines, or files of a folder; the first few are named to the user
} query_log;

/// "-" is standard input. It is a failure if there is no query at all.
exit_code query_log_read(const char *path, query_log *log);

#endif
