// rdfcache simulate

#include "cli/simulate.h"

static const struct {
    const char *name;
    exit_code (*run)(const arguments *args, const char *path);
} kinds[] = {
    {"refresh", run_simulate_refresh},
    {"eviction", run_simulate_eviction},
    {"prefetch", run_simulate_prefetch},
};

/// The flags that only one kind reads. Another would ignore them in silence.
static const struct {
    flag flag;
    const char *name;
    const char *kind;
} own_flags[] = {
    {FLAG_BUDGET, "budget", "refresh"},
    {FLAG_SLOTS, "slots", "refresh"},
    {FLAG_ENTRIES, "entries", "eviction"},
    {FLAG_COSTS, "costs", "eviction"},
};

exit_code run_simulate(const arguments *args)
{
    for (size_t k = 0; args->operand_count == 2 && k < COUNT_OF(kinds); k++) {
        if (strcmp(args->operands[0], kinds[k].name) != 0)
            continue;
        for (size_t f = 0; f < COUNT_OF(own_flags); f++)
            if (args->values[own_flags[f].flag] && strcmp(own_flags[f].kind, kinds[k].name) != 0)
                return COMPLAIN(EXIT_MISUSE, "--%s is for simulate %s", own_flags[f].name,
                                own_flags[f].kind);
        return kinds[k].run(args, args->operands[1]);
    }
    for (size_t k = 0; k < COUNT_OF(kinds); k++)
        say("%s rdfcache simulate %s TRACE", k ? "   or" : "write", kinds[k].name);
    return EXIT_MISUSE;
}
