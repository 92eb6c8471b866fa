/// The change table and the triggers that let the cache see every write to an SQL store.
///
/// `name` and `settings` are what `librdf_new_storage_with_options` would get for the cache, with
/// the backend `sqlite`, `postgresql` or `mysql`. They stay the caller's. The store is not opened
/// through Redland, so new='yes' has no effect, and no triple is ever altered. The cause of a
/// failure is logged in `world`. The caller releases each text with `rdfcache_free`.
#ifndef RDFCACHE_SQL_H
#define RDFCACHE_SQL_H

#include <rdfcache/rdfcache.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    RDFCACHE_SQL_STATUS,          ///< changes nothing
    RDFCACHE_SQL_INSTALL,         ///< also mends; changes nothing if all is in place
    RDFCACHE_SQL_INSTALL_INDEXES, ///< the same, and adds indexes to Redland's tables
    RDFCACHE_SQL_UNINSTALL,       ///< removes all that either has added
} rdfcache_sql_action;

/// Does `action`, and reports as JSON how things then stand. Later versions may add members.
RDFCACHE_API rdfcache_status rdfcache_sql_run(librdf_world *world, const char *name,
                                              librdf_hash *settings, rdfcache_sql_action action,
                                              char **json);

/// Gives the SQL of `action`, for the database's own client. It does not connect.
RDFCACHE_API rdfcache_status rdfcache_sql_script(librdf_world *world, const char *name,
                                                 librdf_hash *settings, rdfcache_sql_action action,
                                                 char **sql);

#ifdef __cplusplus
}
#endif

#endif
