/// When long work has to give up: at a time, or when another thread says so. Zeroed, it is never.
#ifndef RDFCACHE_BASE_STOP_H
#define RDFCACHE_BASE_STOP_H

#include "base/clock.h"

#include <stdatomic.h>
#include <stdbool.h>

typedef struct {
    uint64_t deadline;        ///< on `clock_ns`; 0 for none
    const atomic_uint *alarm; ///< may be NULL
    unsigned heeds;           ///< the bits of the alarm that stop the work
} stop;

static inline bool stop_is_set(const stop *when)
{
    return when->deadline || when->alarm;
}

static inline bool stop_has_come(const stop *when)
{
    return (when->alarm && (*when->alarm & when->heeds)) ||
           (when->deadline && clock_ns() > when->deadline);
}

#endif
