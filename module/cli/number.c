#include "cli/number.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

bool parse_amount(span text, double most, double *out)
{
    char digits[64] = "", *end;
    if (!text.size || text.size >= sizeof digits)
        return false;
    memcpy(digits, text.data, text.size);
    *out = strtod(digits, &end);
    return !*end && strspn(digits, "0123456789.eE+-") == text.size && *out >= 0 && *out <= most;
}

bool parse_whole(span text, uint32_t most, uint32_t *out)
{
    double number;
    if (!parse_amount(text, most, &number) || number != floor(number))
        return false;
    *out = (uint32_t)number;
    return true;
}

bool parse_count(const char *text, uint64_t *out)
{
    errno = 0;
    *out = strtoull(text, NULL, 10);
    return *text && !text[strspn(text, "0123456789")] && !errno;
}

bool read_count(const char *name, const char *text, uint64_t *out)
{
    const char *digits = text ? text + strspn(text, " \t") : NULL;
    return !text ||
           (parse_count(digits + (*digits == '+'), out) && *out > 0 && *out <= INT64_MAX) ||
           COMPLAIN(false, "--%s '%s' is not a number above 0", name, text);
}
