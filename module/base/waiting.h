/// Condition variables that wait on `clock_ns`.
#ifndef RDFCACHE_BASE_WAITING_H
#define RDFCACHE_BASE_WAITING_H

#include "base/clock.h"

#include <pthread.h>
#include <stdbool.h>

#define WAIT_FOR_EVER (UINT64_MAX / 2)

static inline bool waiting_init(pthread_cond_t *condition)
{
    pthread_condattr_t steady;
    if (pthread_condattr_init(&steady) != 0)
        return false;
    bool is_ready = pthread_condattr_setclock(&steady, CLOCK_MONOTONIC) == 0 &&
                    pthread_cond_init(condition, &steady) == 0;
    (void)pthread_condattr_destroy(&steady);
    return is_ready;
}

/// False once `deadline` has passed.
static inline bool waiting_wait(pthread_cond_t *condition, pthread_mutex_t *lock, uint64_t deadline)
{
    struct timespec until = {(time_t)(deadline / SECOND), (long)(deadline % SECOND)};
    return pthread_cond_timedwait(condition, lock, &until) == 0;
}

#endif
