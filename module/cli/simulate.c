// rdfcache simulate

#include "cli/simulate.h"

static const struct {
    const char *name;
    exit_code (*run)(const arguments *args, const char *path);
    size_t operand_count;
} kinds[] = {
    {"refresh", run_simulate_refresh, 2},
    {"eviction", run_simulate_eviction, 2},
    {"prefetch", run_simulate_prefetch, 2},
    {"stream", run_simulate_stream, 1},
};

/// The flags that not every kind reads. Another would ignore them in silence.
static const struct {
    flag flag;
    const char *name;
    const char *kinds;
} own_flags[] = {
    {FLAG_BUDGET, "budget", "refresh and stream"},
    {FLAG_SLOTS, "slots", "refresh"},
    {FLAG_ENTRIES, "entries", "eviction"},
    {FLAG_COSTS, "costs", "eviction"},
    {FLAG_SEED, "seed", "stream"},
    {FLAG_SETUP, "setup", "stream"},
    {FLAG_INTERVALS, "intervals", "stream"},
};

exit_code run_simulate(const arguments *args)
{
    for (size_t k = 0; k < COUNT_OF(kinds); k++) {
        if (args->operand_count != kinds[k].operand_count ||
            strcmp(args->operands[0], kinds[k].name) != 0)
            continue;
        for (size_t f = 0; f < COUNT_OF(own_flags); f++)
            if (args->values[own_flags[f].flag] && !strstr(own_flags[f].kinds, kinds[k].name))
                return COMPLAIN(EXIT_MISUSE, "--%s is for simulate %s", own_flags[f].name,
                                own_flags[f].kinds);
        return kinds[k].run(args, args->operands[args->operand_count - 1]);
    }
    for (size_t k = 0; k < COUNT_OF(kinds); k++)
        say("%s rdfcache simulate %s%s", k ? "   or" : "write", kinds[k].name,
            kinds[k].operand_count > 1 ? " TRACE" : "");
    return EXIT_MISUSE;
}
