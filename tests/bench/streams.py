"""The stream policies on the set-ups of the two papers, as means over ten seeds."""
import json
import statistics
import subprocess
import sys

POLICIES = ("none", "random", "lru", "wbm", "sbm", "ibm", "fba", "clairvoyant")
SETUPS = {"dehghanzadeh": (3, 5, 10), "gao": (5, 10, 15, 20, 30), "gao-aggregate": (10, 20),
          "gao-varying": (5, 10, 15), "gao-bursts": (5, 10, 15)}


def simulate(policy: str, setup: str, budget: int, intervals: str) -> list[dict[str, float]]:
    return [json.loads(subprocess.check_output([
        sys.argv[1], "simulate", "stream", "--json", "--policy", policy, "--setup", setup,
        "--budget", str(budget), "--intervals", intervals, "--seed", str(seed)]))
        for seed in range(1, 11)]


def pooled(runs: list[dict[str, float]]) -> float:
    return sum(run["fresh_answers"] for run in runs) / sum(run["answers"] for run in runs)


def main() -> None:
    print(f"{'set-up':14} budget intervals", *(f"{name[:6]:>6}" for name in POLICIES))
    choosing = 0.0
    for setup, budgets in SETUPS.items():
        for intervals in ("known", "learnt"):
            for budget in budgets:
                runs = [simulate(policy, setup, budget, intervals) for policy in POLICIES]
                print(f"{setup:14} {budget:6} {intervals:9}", *(
                    f"{statistics.mean(run['freshness'] for run in each):6.3f}" for each in runs))
                if setup in ("gao-varying", "gao-bursts"):
                    print(f"{'':6} of all the run's answers", *(
                        f"{pooled(each):6.3f}" for each in runs))
                if (setup, budget) == ("gao", 10):
                    choosing = max(choosing, *(
                        statistics.median(run["choosing_ns"] for run in each) for each in runs))
    print(f"choosing, by the slowest policy: {choosing / 1e6:.3f} ms a slide (target: under 1)")


if __name__ == "__main__":
    main()
