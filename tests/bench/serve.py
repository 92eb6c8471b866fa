"""Loads `rdfcache serve` with wrk on loopback: hits beside Varnish, then hits among updates.

Usage: serve.py RDFCACHE [SECONDS]
"""
import contextlib
import json
import os
import pathlib
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from typing import Callable

import datasets
from loopback import HOST, Client, free_port, path_of, running, varnish

LABEL = "<http://www.w3.org/2000/01/rdf-schema#label>"
UPDATES_A_SECOND = 20
CHECKERS = 4
# Each request is made once, so that wrk spends its time sending.
SCRIPT = """local requests, i = {}, 0
function init()
  for path in io.lines("paths") do requests[#requests + 1] = wrk.format(nil, path) end
end
function request()
  i = i % #requests + 1
  return requests[i]
end
"""


def wrk(port: int, seconds: int) -> tuple[float, int, str]:
    """Requests a second, errors, and the 99th percentile."""
    said = subprocess.run(["wrk", "-t1", "-c64", f"-d{seconds}s", "--timeout", "30s", "--latency",
                           "-s", "script.lua", f"http://{HOST}:{port}"], check=True,
                          stdout=subprocess.PIPE, text=True).stdout
    errors = re.findall(r"\d+", " ".join(re.findall(r"(?:errors|responses):(.*)", said)))
    return (float(re.findall(r"Requests/sec:\s*(\S+)", said)[0]), sum(map(int, errors)),
            re.findall(r"99%\s+(\S+)", said)[0])


def beside_varnish(port: int, paths: list[str]) -> None:
    with varnish(port, "1h") as front:
        ours, theirs = Client(port), Client(front)
        sizes = [len(body) for path in paths if (body := ours.ask(path)) == theirs.ask(path)]
        assert len(sizes) == len(paths)
        rounds = [(wrk(port, 5), wrk(front, 5)) for _ in range(5)]
    assert not any(run[1] for pair in rounds for run in pair)
    ratios = [mine[0] / other[0] for mine, other in rounds]
    print(f"  hits a second, over Varnish's: {statistics.median(ratios):.2f}x "
          f"({min(ratios):.2f} to {max(ratios):.2f}; target 1); "
          f"{statistics.median(mine[0] for mine, _ in rounds):.0f} a second, "
          f"{len(paths)} answers of {statistics.mean(sizes):.0f} bytes on average")


def heap_megabytes(pid: int) -> float:
    status = pathlib.Path(f"/proc/{pid}/status").read_text()
    return int(re.findall(r"RssAnon:\s*(\d+)", status)[0]) / 1024


def among_updates(port: int, pid: int, products: list[str], seconds: int) -> None:
    """Each update renames a product that the load asks about, with a number that rises."""
    acknowledged = dict.fromkeys(products, 0)
    checks: list[bool] = []
    memory: list[float] = []
    end = time.monotonic() + seconds

    def rename(client: Client, number: int) -> None:
        product = products[number % len(products)]
        client.ask("/sparql", f'DELETE {{ {product} {LABEL} ?old }} '
                   f'INSERT {{ {product} {LABEL} "{number}" }} WHERE {{ {product} {LABEL} ?old }}')
        acknowledged[product] = number
        time.sleep(1 / UPDATES_A_SECOND)

    def check(client: Client, number: int) -> None:
        product = products[number % len(products)]
        least = acknowledged[product]
        rows = json.loads(client.ask(path_of(f"SELECT ?label {{ {product} {LABEL} ?label }}")))
        (row,) = rows["results"]["bindings"]
        checks.append(not least or int(row["label"]["value"]) >= least)
        time.sleep(0.002)

    def weigh(_client: Client, _number: int) -> None:
        memory.append(heap_megabytes(pid))
        time.sleep(1)

    finished: list[int] = []

    def repeat(step: Callable[[Client, int], None]) -> None:
        client, number = Client(port), 0
        while time.monotonic() < end:
            step(client, number := number + 1)
        finished.append(number)

    threads = [threading.Thread(target=repeat, args=[step])
               for step in [rename, weigh] + [check] * CHECKERS]
    for thread in threads:
        thread.start()
    rate, errors, slow = wrk(port, seconds)
    for thread in threads:
        thread.join()
    thirds = ", ".join(f"{memory[(len(memory) - 1) * i // 3]:.0f}" for i in range(4))
    print(f"  among {max(acknowledged.values())} updates in {seconds} s: {rate:.0f} requests a "
          f"second, 99% within {slow}; {errors + len(threads) - len(finished)} errors; "
          f"{checks.count(False)} of {len(checks)} checks stale; heap by thirds: {thirds} MB")


def main(command: str, seconds: str = "60") -> None:
    data = datasets.source("serve")
    command = os.path.abspath(command)
    lines = datasets.workload(data, "--mixes 20 --skip 5,9")
    paths = [path_of(line.split(" ", 1)[1]) for line in lines]
    products = sorted({re.findall(r"<[^>]*/Product\d+>", line)[0]
                       for line in lines if line.startswith("Q2 ")})
    print("serve")
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        datasets.unpack(data, "bsbm.nt")
        pathlib.Path("script.lua").write_text(SCRIPT)
        pathlib.Path("paths").write_text("\n".join(paths))
        port = free_port()
        with running([command, "serve", "-D", "bsbm.nt", "--writable", "--cache-dir", "cache",
                      "--listen", f"{HOST}:{port}"], port) as pid:
            beside_varnish(port, sorted(set(paths)))
            among_updates(port, pid, products, int(seconds))


if __name__ == "__main__":
    main(*sys.argv[1:])
