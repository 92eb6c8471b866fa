// Reports for people, made from their JSON so that the two never disagree.

#include "cli/cli.h"

#include <jansson.h>
#include <stdio.h>

/// On one line, and with no control character that a terminal would obey.
static void print_text(const char *text)
{
    bool needs_space = false, has_begun = false;
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        bool is_c1_control = c[0] == 0xc2 && c[1] >= 0x80 && c[1] < 0xa0;
        if (*c <= ' ' || *c == 0x7f || is_c1_control) {
            needs_space = has_begun;
            c += is_c1_control;
            continue;
        }
        printf("%s%c", needs_space ? " " : "", *c);
        needs_space = false;
        has_begun = true;
    }
}

static void print_scalar(const json_t *value)
{
    if (json_is_string(value))
        print_text(json_string_value(value));
    else if (json_is_integer(value))
        printf("%lld", (long long)json_integer_value(value));
    else if (json_is_real(value))
        printf("%.1f%%", 100 * json_real_value(value));
    else
        printf("%s", json_is_true(value) ? "yes" : "no");
}

static void print_value(json_t *value, int indent);

static void print_members(json_t *object, int indent)
{
    const char *name;
    json_t *value;
    json_object_foreach(object, name, value)
    {
        printf("%*s", indent, "");
        for (const char *c = name; *c; c++)
            (void)putchar(*c == '_' ? ' ' : *c);
        bool has_lines = json_array_size(value) > 0;
        printf(has_lines ? ":\n" : ": ");
        print_value(value, has_lines ? indent + 2 : 0);
    }
}

static void print_value(json_t *value, int indent)
{
    if (json_is_object(value)) {
        print_members(value, indent);
    } else if (!json_is_array(value)) {
        printf("%*s", indent, "");
        print_scalar(value);
        (void)putchar('\n');
    } else if (json_array_size(value) == 0) {
        printf("none\n");
    }
    for (size_t i = 0; i < json_array_size(value); i++) {
        if (i > 0 && json_is_object(json_array_get(value, i)))
            (void)putchar('\n');
        print_value(json_array_get(value, i), indent);
    }
}

exit_code print_report(const arguments *args, rdfcache_status status, char *json)
{
    if (status)
        return COMPLAIN(EXIT_FAILED, "%s", rdfcache_strerror(status));
    json_t *report = json_loads(json, JSON_ALLOW_NUL, NULL);
    if (args->values[FLAG_JSON])
        printf("%s\n", json);
    else if (report)
        print_value(report, 0);
    rdfcache_free(json);
    if (!report)
        return COMPLAIN(EXIT_FAILED, "out of memory");
    bool is_unsound = json_is_false(json_object_get(report, "sound"));
    json_decref(report);
    return is_unsound ? EXIT_FAILED : EXIT_OK;
}

exit_code print_json(const arguments *args, json_t *report)
{
    char *json = json_dumps(report, JSON_INDENT(2) | JSON_REAL_PRECISION(6));
    json_decref(report);
    return print_report(args, json ? RDFCACHE_OK : RDFCACHE_NO_MEMORY, json);
}
