#include "base/quantity.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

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

bool parse_size(const char *text, uint64_t *bytes)
{
    static const unit units[] = {
        {"", 1},         {"B", 1},       {"K", 0x1p10},   {"KB", 0x1p10},  {"KiB", 0x1p10},
        {"M", 0x1p20},   {"MB", 0x1p20}, {"MiB", 0x1p20}, {"G", 0x1p30},   {"GB", 0x1p30},
        {"GiB", 0x1p30}, {"T", 0x1p40},  {"TB", 0x1p40},  {"TiB", 0x1p40}, {NULL, 0},
    };
    double number;
    bool is_valid = parse_quantity(text, units, &number);
    *bytes = is_valid ? (uint64_t)number : 0;
    return is_valid;
}

bool parse_duration(const char *text, uint64_t *time)
{
    static const unit units[] = {{"", 1e9},     {"ms", 1e6},   {"s", 1e9},     {"m", 60e9},
                                 {"min", 60e9}, {"h", 3600e9}, {"d", 86400e9}, {NULL, 0}};
    double number;
    bool is_valid = parse_quantity(text, units, &number);
    *time = !is_valid ? 0 : number < 1 ? 1 : (uint64_t)number;
    return is_valid;
}

bool parse_share(const char *text, double *share)
{
    static const unit units[] = {{"", 1}, {"%", 0.01}, {NULL, 0}};
    return parse_quantity(text, units, share) && *share <= 1e6;
}

static bool parse_budget_part(const char *text, uint64_t *time, uint64_t *requests)
{
    static const unit units[] = {{"request", 1}, {"requests", 1}, {NULL, 0}};
    double count;
    if (parse_quantity(text, units, &count)) {
        *requests = (uint64_t)count;
        return count >= 1 && (double)*requests == count;
    }
    // A bare number could be either.
    return strpbrk(text, "smhdSMHD") && parse_duration(text, time);
}

bool parse_budget(const char *text, uint64_t *time, uint64_t *requests)
{
    char first[64];
    size_t size = strcspn(text, ",");
    const char *second = text[size] ? text + size + 1 + strspn(text + size + 1, " \t") : NULL;
    *time = *requests = 0;
    return size < sizeof first && snprintf(first, sizeof first, "%.*s", (int)size, text) >= 0 &&
           parse_budget_part(first, time, requests) &&
           (!second || (parse_budget_part(second, time, requests) && *time && *requests));
}
