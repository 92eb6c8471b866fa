/// Benchmarks. Each figure is a ratio of two things measured in the same run.
#ifndef RDFCACHE_TESTS_BENCH_H
#define RDFCACHE_TESTS_BENCH_H

#include "base/clock.h"
#include "support/workload.h"

typedef enum {
    AT_LEAST,
    AT_MOST,
    NO_TARGET,
} target_kind;

/// Prints a line, and says whether the figure meets its target.
void report(const char *what, double figure, const char *unit, target_kind kind, double target,
            const char *detail);

double median(double *values, size_t count);

/// Seconds to run a query and read all of it.
double time_answer(test_world *w, librdf_model *model, const char *query);

static inline double seconds_since(uint64_t start)
{
    return (double)(clock_ns() - start) / (double)SECOND;
}

void bench_reads(void);
void bench_floor(void);
void bench_overhead(void);
void bench_writes(void);
void bench_precision(void);
void bench_checking(void);
void bench_scale(void);
void bench_maintenance(void);
void bench_ranking(void);
void bench_prefetch(void);
void bench_stream(void);

#endif
