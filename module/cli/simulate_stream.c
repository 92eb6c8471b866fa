// rdfcache simulate stream

#include "cli/simulate.h"

#include <rdfcache/simulate.h>

exit_code run_simulate_stream(const arguments *args, const char *path)
{
    (void)path;
    const char *intervals = args->values[FLAG_INTERVALS];
    uint64_t seed = 1, budget = 10;
    if (!read_whole_number(args, FLAG_SEED, UINT64_MAX, &seed) ||
        !read_whole_number(args, FLAG_BUDGET, UINT32_MAX, &budget))
        return EXIT_MISUSE;
    bool learns = intervals && strcmp(intervals, "learnt") == 0;
    if (intervals && !learns && strcmp(intervals, "known") != 0)
        return COMPLAIN(EXIT_MISUSE, "--intervals '%s' is neither known nor learnt", intervals);
    rdfcache_stream_trial trial = {args->values[FLAG_POLICY], args->values[FLAG_SETUP], seed,
                                   (uint32_t)budget, learns};
    char *json;
    rdfcache_status status = rdfcache_simulate_stream(&trial, &json);
    if (status == RDFCACHE_INVALID)
        return COMPLAIN(
            EXIT_MISUSE,
            "--policy is one of none, random, lru, wbm, sbm, ibm, fba and clairvoyant, "
            "and --setup one of gao, gao-aggregate, gao-varying, gao-bursts and dehghanzadeh");
    return print_report(args, status, json);
}
