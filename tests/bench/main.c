// Usage: bench [PART...]

#include "bench/bench.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

void report(const char *what, double figure, const char *unit, target_kind kind, double target,
            const char *detail)
{
    bool is_met = kind == AT_LEAST ? figure >= target : figure <= target;
    const char *verdict =
        kind == NO_TARGET
            ? ""
            : text("%s %g: %s", kind == AT_LEAST ? ">=" : "<=", target, is_met ? "met" : "MISSED");
    printf("  %-50s %9.2f%-3s %-18s %s\n", what, figure, unit, verdict, detail);
    (void)fflush(stdout);
}

static int compare_doubles(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

double median(double *values, size_t count)
{
    qsort(values, count, sizeof *values, compare_doubles);
    return values[count / 2];
}

double time_answer(test_world *w, librdf_model *model, const char *query)
{
    uint64_t start = clock_ns();
    read_answer(w, model, query);
    return seconds_since(start);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } parts[] = {{"reads", bench_reads},         {"writes", bench_writes},
                 {"precision", bench_precision}, {"checking", bench_checking},
                 {"scale", bench_scale},         {"ranking", bench_ranking},
                 {"prefetch", bench_prefetch},   {"maintenance", bench_maintenance},
                 {"stream", bench_stream},       {"floor", bench_floor},
                 {"overhead", bench_overhead}};
    int ran = 0;
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        bool is_chosen = argc == 1;
        for (int a = 1; a < argc; a++)
            is_chosen |= strcmp(argv[a], parts[i].name) == 0;
        if (!is_chosen)
            continue;
        printf("%s\n", parts[i].name);
        (void)fflush(stdout);
        // Each part gets a heap that the one before has not scattered.
        pid_t child = fork();
        if (child == 0) {
            enter_scratch();
            parts[i].run();
            return 0;
        }
        int status;
        MUST(child > 0 && waitpid(child, &status, 0) == child && WIFEXITED(status));
        MUST(WEXITSTATUS(status) == 0 || WEXITSTATUS(status) == EXIT_SKIPPED);
        ran++;
    }
    for (size_t i = 0; !ran && i < COUNT_OF(parts); i++)
        (void)fprintf(stderr, "%s %s%s", i ? "" : "the parts are:", parts[i].name,
                      i + 1 < COUNT_OF(parts) ? "" : "\n");
    return ran ? 0 : 2;
}
