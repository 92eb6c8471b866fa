/// Numbers with units, as users write them. Each function returns false for any other text.
#ifndef RDFCACHE_BASE_QUANTITY_H
#define RDFCACHE_BASE_QUANTITY_H

#include <stdbool.h>
#include <stdint.h>

#define EXPECTED_DURATION "a duration; write one such as 30s, 10m or 2h"
#define EXPECTED_BUDGET "a budget; write one such as 200ms or 5 requests"

bool parse_size(const char *text, uint64_t *bytes);

/// A bare number is in seconds. Zero gives one nanosecond, since 0 stands for "not set".
bool parse_duration(const char *text, uint64_t *time);

bool parse_share(const char *text, double *share);

/// A time, a number of requests, or both: "200ms", "5 requests", "1s, 5 requests".
/// What is not given is 0.
bool parse_budget(const char *text, uint64_t *time, uint64_t *requests);

#endif
