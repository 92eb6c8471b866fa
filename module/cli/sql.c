// rdfcache sql

#include "cli/cli.h"

#include <rdfcache/sql.h>

#include <stdio.h>

static exit_code choose_action(const arguments *args, rdfcache_sql_action *action)
{
    static const char *const verbs[] = {[RDFCACHE_SQL_STATUS] = "status",
                                        [RDFCACHE_SQL_INSTALL] = "install",
                                        [RDFCACHE_SQL_UNINSTALL] = "uninstall"};
    if (args->file_count || args->values[FLAG_ENDPOINT])
        return COMPLAIN(EXIT_MISUSE, "sql is for a store in SQLite, PostgreSQL or MySQL; give "
                                     "--backend and --name");
    for (size_t i = 0; args->operand_count == 1 && i < COUNT_OF(verbs); i++) {
        if (!verbs[i] || strcmp(verbs[i], args->operands[0]) != 0)
            continue;
        bool adds_indexes = i == RDFCACHE_SQL_INSTALL && args->values[FLAG_INDEXES];
        *action = adds_indexes ? RDFCACHE_SQL_INSTALL_INDEXES : (rdfcache_sql_action)i;
        return EXIT_OK;
    }
    return COMPLAIN(EXIT_MISUSE, "say one of install, status and uninstall");
}

exit_code run_sql(workspace *w)
{
    const arguments *args = w->args;
    rdfcache_sql_action action;
    exit_code code = choose_action(args, &action);
    if (code)
        return code;
    const char *name = args->values[FLAG_NAME];
    char *text;
    rdfcache_status status = args->values[FLAG_PRINT]
                                 ? rdfcache_sql_script(w->world, name, w->options, action, &text)
                                 : rdfcache_sql_run(w->world, name, w->options, action, &text);
    if (status)
        return EXIT_FAILED;
    if (!args->values[FLAG_PRINT])
        return print_report(args, status, text);
    (void)fputs(text, stdout);
    rdfcache_free(text);
    return EXIT_OK;
}
