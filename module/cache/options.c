#include "cache/options.h"

#include "base/options_text.h"
#include "cache/config.h"

#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

typedef struct {
    options *out;
    const char *text;
    const char *from;
} assignment;

typedef struct {
    const char *suffix;
    double scale;
} unit;

/// Reads a number and its unit. Not strtod, which would follow the host's locale.
static bool parse_quantity(const char *text, const unit *units, double *quantity)
{
    double number = 0, divisor = 0;
    bool has_digit = false;
    for (; (*text >= '0' && *text <= '9') || (*text == '.' && divisor == 0); text++) {
        divisor = *text == '.' ? 1 : divisor * 10;
        number = *text == '.' ? number : number * 10 + (*text - '0');
        has_digit |= *text != '.';
    }
    text += strspn(text, " \t");
    while (units->suffix && strcasecmp(units->suffix, text) != 0)
        units++;
    *quantity = number / (divisor > 0 ? divisor : 1) * units->scale;
    return has_digit && units->suffix && *quantity < 1e18;
}

static bool parse_size(const char *text, uint64_t *size)
{
    static const unit units[] = {
        {"", 1},         {"B", 1},       {"K", 0x1p10},   {"KB", 0x1p10},  {"KiB", 0x1p10},
        {"M", 0x1p20},   {"MB", 0x1p20}, {"MiB", 0x1p20}, {"G", 0x1p30},   {"GB", 0x1p30},
        {"GiB", 0x1p30}, {"T", 0x1p40},  {"TB", 0x1p40},  {"TiB", 0x1p40}, {NULL, 0},
    };
    double bytes;
    bool is_valid = parse_quantity(text, units, &bytes);
    *size = is_valid ? (uint64_t)bytes : 0;
    return is_valid;
}

static rdfcache_status valid_if(bool condition)
{
    return condition ? RDFCACHE_OK : RDFCACHE_INVALID;
}

static rdfcache_status replace(char **field, char *text)
{
    free(*field);
    *field = text;
    return text ? RDFCACHE_OK : RDFCACHE_NO_MEMORY;
}

static rdfcache_status set_backend(assignment a)
{
    return *a.text && strcmp(a.text, "cache") != 0 ? replace(&a.out->backend, strdup(a.text))
                                                   : RDFCACHE_INVALID;
}

static rdfcache_status set_dir(assignment a)
{
    const char *home = secure_getenv("HOME");
    bool in_home = home && *home == '/' && a.text[0] == '~' && (a.text[1] == '/' || !a.text[1]);
    if (!*a.text)
        return RDFCACHE_INVALID;
    // The host may change its working directory later.
    char *here = *a.text == '/' || in_home || a.from ? NULL : getcwd(NULL, 0);
    const char *start = in_home ? home : *a.text == '/' ? "" : a.from ? a.from : here;
    char *path = NULL;
    if (start && asprintf(&path, "%s%s%s", start, in_home || *a.text == '/' ? "" : "/",
                          a.text + in_home) < 0)
        path = NULL;
    free(here);
    return start ? replace(&a.out->dir, path) : RDFCACHE_INVALID;
}

static rdfcache_status set_size(assignment a)
{
    uint64_t *size = &a.out->folder.size;
    return valid_if(parse_size(a.text, size) && *size > 0);
}

static rdfcache_status set_max_result(assignment a)
{
    return valid_if(parse_size(a.text, &a.out->max_result));
}

static rdfcache_status set_eviction(assignment a)
{
    a.out->folder.policy = strcasecmp(a.text, "default") == 0 ? 0 : policy_find(a.text);
    return valid_if(a.out->folder.policy < POLICY_COUNT);
}

static rdfcache_status set_max_age(assignment a)
{
    static const unit units[] = {{"", 1e9},     {"ms", 1e6},   {"s", 1e9},     {"m", 60e9},
                                 {"min", 60e9}, {"h", 3600e9}, {"d", 86400e9}, {NULL, 0}};
    double age;
    if (!parse_quantity(a.text, units, &age))
        return RDFCACHE_INVALID;
    a.out->max_age = age < 1 ? 1 : (uint64_t)age;
    return RDFCACHE_OK;
}

static rdfcache_status set_join_budget(assignment a)
{
    static const unit units[] = {{"", 1}, {"%", 0.01}, {NULL, 0}};
    return valid_if(parse_quantity(a.text, units, &a.out->join_budget) &&
                    a.out->join_budget <= 1e6);
}

static rdfcache_status check_maintenance(assignment a)
{
    return valid_if(strcasecmp(a.text, "manual") == 0);
}

static rdfcache_status check_policy(assignment a)
{
    return valid_if(strcasecmp(a.text, "adaptive") == 0);
}

static const struct {
    const char *name;
    rdfcache_status (*set)(assignment a);
    const char *expected; ///< completes "'value' is not ..."
} option_table[] = {
    {"backend", set_backend, "a storage type to wrap; write one such as sqlite"},
    {"cache-dir", set_dir, "a folder; write a path"},
    {"cache-size", set_size, "a size; write one such as 512M or 5G"},
    {"cache-eviction", set_eviction, "an eviction policy; write benefit, acr, lru or lfu"},
    {"cache-max-result", set_max_result, "a size; write one such as 8M"},
    {"cache-max-age", set_max_age, "a duration; write one such as 30s, 10m or 2h"},
    {"cache-join-budget", set_join_budget, "a share; write one such as 20%, or 0 for none"},
    {"cache-maintenance", check_maintenance, "available in this version; write manual"},
    {"cache-policy", check_policy, "available in this version; write adaptive"},
};

static rdfcache_status refuse_name(span name, problem *why)
{
    buffer known = {0};
    for (size_t i = 0; i < COUNT_OF(option_table); i++)
        buffer_printf(&known, "%s, ", option_table[i].name);
    problem_set(why, "'%.*s' is not an option; there are %sand in the option string cache-config",
                (int)name.size, name.data, buffer_text(&known));
    buffer_free(&known);
    return RDFCACHE_INVALID;
}

rdfcache_status options_set(options *out, const char *name, const char *text, const char *from,
                            problem *why)
{
    for (size_t i = 0; i < COUNT_OF(option_table); i++) {
        if (strcmp(option_table[i].name, name) != 0)
            continue;
        rdfcache_status status = option_table[i].set((assignment){out, text, from});
        if (status == RDFCACHE_INVALID)
            return FAIL(why, status, "%s '%s' is not %s", name, text, option_table[i].expected);
        return status ? FAIL_NO_MEMORY(why) : RDFCACHE_OK;
    }
    return refuse_name(span_of(name), why);
}

/// What is left in `given` goes to the backend, which would ignore a misspelt option of ours.
static rdfcache_status refuse_leftovers(librdf_hash *given, problem *why)
{
    char *text = options_text(given, NULL);
    rdfcache_status status = text ? RDFCACHE_OK : FAIL_NO_MEMORY(why);
    for (const char *p = text; !status && *p; p += strspn(p, "', ")) {
        span name = {p, strcspn(p, "=")};
        if (strncasecmp(p, "cache-", 6) == 0 || strncasecmp(p, "cache_", 6) == 0)
            status = refuse_name(name, why);
        p += name.size + strspn(p + name.size, "=");
        for (p += *p == '\''; *p && *p != '\''; p++)
            p += *p == '\\' && p[1];
    }
    librdf_free_memory(text);
    return status;
}

static rdfcache_status take_config(librdf_hash *given, options *out, problem *why)
{
    char *named = librdf_hash_get_del(given, "cache-config");
    const char *path = named ? named : secure_getenv("RDFCACHE_CONFIG");
    rdfcache_status status = path && *path ? config_read(path, out, why) : RDFCACHE_OK;
    librdf_free_memory(named);
    return status;
}

static rdfcache_status fill_defaults(options *out)
{
    const char *caches = secure_getenv("XDG_CACHE_HOME");
    const char *home = secure_getenv("HOME");
    rdfcache_status status = RDFCACHE_OK;
    if (!out->dir && caches && *caches == '/')
        status = set_dir((assignment){out, "rdfcache", caches});
    else if (!out->dir && home && *home == '/')
        status = set_dir((assignment){out, ".cache/rdfcache", home});
    if (!status && !out->backend)
        status = set_backend((assignment){out, "hashes", NULL});
    return status;
}

rdfcache_status options_take(librdf_hash *given, options *out, problem *why)
{
    *out = (options){.folder.policy = POLICY_COUNT, .max_result = 8 << 20, .join_budget = 0.2};
    rdfcache_status status = take_config(given, out, why);
    for (size_t i = 0; !status && i < COUNT_OF(option_table); i++) {
        char *text = librdf_hash_get_del(given, option_table[i].name);
        if (text)
            status = options_set(out, option_table[i].name, text, NULL, why);
        librdf_free_memory(text);
    }
    if (!status)
        status = refuse_leftovers(given, why);
    if (!status && fill_defaults(out))
        status = FAIL_NO_MEMORY(why);
    return status;
}

bool options_copy(const options *from, options *to)
{
    *to = *from;
    to->backend = strdup(from->backend);
    to->dir = from->dir ? strdup(from->dir) : NULL;
    to->rules = (buffer){0};
    buffer_add_span(&to->rules, buffer_span(&from->rules));
    return to->backend && (to->dir || !from->dir) && !to->rules.failed;
}

void options_free(options *doomed)
{
    free(doomed->backend);
    free(doomed->dir);
    buffer_free(&doomed->rules);
}
