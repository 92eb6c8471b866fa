/// Numbers with no unit, in flags and in traces.
#ifndef RDFCACHE_CLI_NUMBER_H
#define RDFCACHE_CLI_NUMBER_H

#include "cli/cli.h"

/// Whether all of `text` is a decimal number from 0 to `most`.
bool parse_amount(span text, double most, double *out);
bool parse_whole(span text, uint32_t most, uint32_t *out);

/// Whether `text` is only digits, and fits.
bool parse_count(const char *text, uint64_t *out);

/// For the value of the flag `name`, which may be NULL: `out` is then left alone. False, with the
/// cause said, unless it is from 1 to INT64_MAX.
bool read_count(const char *name, const char *text, uint64_t *out);

#endif
