"""Compares the refresh policies on both traces and under both kinds of demand.

Usage: refresh.py RDFCACHE [SEEDS]
Prints each policy's mean stale share and worst delay over the seeds, then the targets.
"""
import concurrent.futures
import json
import os
import statistics
import subprocess
import sys
from typing import Callable

import traces

Runs = dict[str, dict[str, float]]


def simulate(command: str, trace: traces.Trace, demand: str, seed: int, kinds: bool) -> Runs:
    done = subprocess.run([command, "simulate", "refresh", "-", *trace.flags(), "--json"],
                          input=trace.text(demand, seed, kinds), stdout=subprocess.PIPE, text=True,
                          check=True)
    return {run["policy"]: run for run in json.loads(done.stdout)["runs"]}


def print_table(results: dict[tuple[str, str], list[Runs]]) -> None:
    print("| Policy |" + "".join(f" {name}, {demand} |" for name, demand in results))
    print("|---|" + "--:|" * len(results))
    for policy in next(iter(results.values()))[0]:
        print(f"| `{policy}` |", end="")
        for seeds in results.values():
            share = statistics.mean(runs[policy]["stale_share"] for runs in seeds)
            delay = max(runs[policy]["max_delay"] for runs in seeds)
            print(f" {share:.3%} ({delay}) |", end="")
        print()


def print_target(what: str, seeds: list[Runs], metric: str, rivals: list[str],
                 most: float) -> None:
    """The ratio of `adaptive` to the best of `rivals`: of the means, then seed by seed."""
    ours = [runs["adaptive"][metric] for runs in seeds]
    of_means = sum(ours) / min(sum(runs[rival][metric] for runs in seeds) for rival in rivals)
    ratios = [own / min(runs[rival][metric] for rival in rivals) for own, runs in zip(ours, seeds)]
    print(f"  {what:<32}{of_means:5.2f}  ({min(ratios):.2f} to {max(ratios):.2f})  <= {most:g}: "
          f"met for {sum(ratio <= most for ratio in ratios)} of {len(seeds)} seeds")


def main(command: str, seed_count: int) -> None:
    makers: dict[str, Callable[[int], traces.Trace]] = {"Knuth": traces.knuth}
    if archive := traces.schemaorg_archive():
        terms = traces.schemaorg(archive)
        makers = {"schema.org": lambda _: terms, "with kinds": lambda _: terms, **makers}
    else:
        print("schema.org skipped: there is no schemaorg in $RDFCACHE_DATA")
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = {(name, demand): [pool.submit(simulate, command, make(seed), demand, seed,
                                             name == "with kinds")
                                 for seed in range(1, seed_count + 1)]
                for name, make in makers.items() for demand in ("zipf", "even")}
    results = {case: [job.result() for job in seeds] for case, seeds in jobs.items()}
    # Only `adaptive` reads kinds, so their columns would repeat the others.
    print_table({case: seeds for case, seeds in results.items() if case[0] != "with kinds"})
    for (name, demand), seeds in results.items():
        papers = [policy for policy in seeds[0] if policy not in ("adaptive", "clairvoyant")]
        print(f"\n{name}, {demand}")
        if demand == "zipf":
            print_target("stale share / round robin's", seeds, "stale_share", ["round-robin"], 0.5)
        print_target("stale share / the best paper's", seeds, "stale_share", papers,
                     1 if demand == "zipf" else 1.1)
        print_target("worst delay / round robin's", seeds, "max_delay", ["round-robin"], 4)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3) or not all(n.isdecimal() and int(n) for n in sys.argv[2:]):
        sys.exit(__doc__)
    main(sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 5)
