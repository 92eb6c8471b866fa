// SQLite. The cache lends it the backend's own connection, and only the installer opens one.

#include "origin/database.h"

#include <sqlite3.h>

enum {
    BUSY_MILLISECONDS = 30000
};

static rdfcache_status fail(const database *db, problem *why)
{
    return FAIL(why, RDFCACHE_REFUSED, "%s", sqlite3_errmsg(db->connection));
}

static rdfcache_status open_connection(database *db, problem *why)
{
    sqlite3 *connection = NULL;
    int code = sqlite3_open_v2(db->name, &connection, SQLITE_OPEN_READWRITE, NULL);
    db->connection = connection;
    return code || sqlite3_busy_timeout(connection, BUSY_MILLISECONDS) ? fail(db, why)
                                                                       : RDFCACHE_OK;
}

static int hand_over(void *data, int count, char **cells, char **names)
{
    (void)names;
    const row_taker *rows = data;
    rows->visit(rows->data, (const char *const *)cells, (size_t)count);
    return 0;
}

static rdfcache_status run(database *db, const char *sql, row_taker rows, problem *why)
{
    int code = sqlite3_exec(db->connection, sql, rows.visit ? hand_over : NULL, &rows, NULL);
    return code ? fail(db, why) : RDFCACHE_OK;
}

static void close_connection(database *db)
{
    (void)sqlite3_close(db->connection);
}

const sql_dialect sqlite_dialect = {
    .type = "sqlite",
    SCRIPTS_OF(sqlite),
    .find = "SELECT 1 FROM sqlite_master WHERE name = 'rdfcache_changes'",
    .connect = open_connection,
    .run = run,
    .disconnect = close_connection,
};
