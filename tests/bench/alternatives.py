"""One BSBM workload with updates, over HTTP on loopback, on rdfcache and on what else people use.

Usage: alternatives.py RDFCACHE OUTPUT_FOLDER; Oxigraph must be in $NODE_PATH.
"""
import contextlib
import dataclasses
import functools
import itertools
import json
import os
import pathlib
import sys
import tempfile
import time
from typing import Callable, ContextManager, Iterator

import rdflib

import charts
import datasets
from loopback import HOST, Client, free_port, path_of, running, varnish

SCALES, MIXES = (1, 10), 15
PLAIN, OURS, OXIGRAPH = "Our server, caching off", "rdfcache", "Oxigraph (WebAssembly)"
EMPTIED = "Varnish, emptied at each write"
OXIGRAPH_SERVER = str(pathlib.Path(__file__).resolve().with_name("oxigraph.js"))
EMPTY_AT_WRITES = 'sub vcl_recv { if (req.method == "POST") { ban("obj.status != 0"); } }'


@dataclasses.dataclass
class Run:
    answers: list[bytes] = dataclasses.field(default_factory=list)
    hits: int = 0
    seconds: float = 0


@contextlib.contextmanager
def redland(command: str, is_cached: bool) -> Iterator[int]:
    """With a rule that excludes every query, the server runs each one on Redland."""
    pathlib.Path("config.ini").write_text("" if is_cached else "[exclude]\npattern = * * *\n")
    port = free_port()
    with running([command, "serve", "-D", "bsbm.nt", "--writable", "--config", "config.ini",
                  "--cache-dir", tempfile.mkdtemp(dir="."), "--time-limit", "10m", "--listen",
                  f"{HOST}:{port}"], port):
        yield port


@contextlib.contextmanager
def behind_varnish(command: str, ttl: str, more: str = "") -> Iterator[int]:
    with redland(command, False) as port, varnish(port, ttl, more) as front:
        yield front


@contextlib.contextmanager
def oxigraph() -> Iterator[int]:
    port = free_port()
    with running(["node", OXIGRAPH_SERVER, "bsbm.nt", str(port)], port):
        yield port


def systems(command: str) -> dict[str, Callable[[], ContextManager[int]]]:
    return {PLAIN: functools.partial(redland, command, False),
            "Varnish, 10 s to live": functools.partial(behind_varnish, command, "10s"),
            "Varnish, 120 s to live": functools.partial(behind_varnish, command, "120s"),
            EMPTIED: functools.partial(behind_varnish, command, "1d", EMPTY_AT_WRITES),
            OURS: functools.partial(redland, command, True),
            OXIGRAPH: oxigraph}


def requests_of(lines: list[str]) -> Iterator[tuple[str, str | None]]:
    """The writes between two mixes are one update."""
    for is_query, group in itertools.groupby(lines, lambda line: line[0] == "Q"):
        if is_query:
            yield from ((path_of(line.split(" ", 1)[1]), None) for line in group)
        else:
            yield "/sparql", ";".join(
                ("INSERT" if sign == "+" else "DELETE") + " DATA {%s}" % "\n".join(
                    line[2:] for line in writes)
                for sign, writes in itertools.groupby(group, lambda line: line[0]))


def play(port: int, lines: list[str]) -> Run:
    client, run = Client(port), Run()
    # A server may listen before it has loaded its data.
    client.ask(path_of("ASK { <urn:s> <urn:p> <urn:o> }"))
    for path, update in requests_of(lines):
        start = time.perf_counter()
        body = client.ask(path, update)
        run.seconds += time.perf_counter() - start
        if not update:
            run.answers.append(body)
            run.hits += client.was_hit
    return run


def row_count(body: bytes) -> int:
    return len(json.loads(body)["results"]["bindings"] if body.startswith(b"{")
               else rdflib.Graph().parse(data=body, format="turtle"))


def wrong_answers(name: str, runs: dict[str, Run]) -> int:
    # Another engine spells and orders its rows in its own way, so they are only counted.
    return sum(row_count(a) != row_count(b) if name == OXIGRAPH else a != b
               for a, b in zip(runs[name].answers, runs[PLAIN].answers, strict=True))


def row_of(name: str, runs: dict[str, Run]) -> list[str]:
    run = runs[name]
    return [name, f"{run.hits / len(run.answers):.0%}",
            str(wrong_answers(name, runs)) + " (rows counted)" * (name == OXIGRAPH),
            f"{runs[PLAIN].seconds / run.seconds:.2f}"]


def main(command: str, output: str) -> int:
    bsbm = datasets.source("alternatives")
    command, output = os.path.abspath(command), os.path.abspath(output)
    text, wrong, axes = "", 0, charts.panels(len(SCALES))
    for panel, scale in zip(axes, SCALES):
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            data = pathlib.Path(scratch, "bsbm")
            triples = datasets.make(bsbm, scale * datasets.PRODUCTS, data.parent)
            datasets.unpack(data, "bsbm.nt")
            lines = datasets.workload(data, f"--mixes {MIXES} --update-every 1 --skip 5,9")
            runs = {}
            for name, start in systems(command).items():
                with start() as port:
                    runs[name] = play(port, lines)
        plain = runs[PLAIN]
        assert plain.hits == 0 and runs[OURS].hits and any(map(row_count, plain.answers))
        wrong += wrong_answers(OURS, runs) + wrong_answers(EMPTIED, runs)
        text += charts.table(f"{triples:,} triples, {len(plain.answers):,} queries without Q5 "
                             f"and Q9, and {MIXES} updates: {plain.seconds:.0f} s with no cache.",
                             ["", "Hits", "Wrong answers", "Times as fast"],
                             (row_of(name, runs) for name in runs))
        panel.bar_label(panel.barh(
            list(runs), [plain.seconds / run.seconds for run in runs.values()],
            color=["C1" if name == OURS else "C0" for name in runs]), fmt="%.1f", padding=2)
        panel.set(title=f"{scale}× the data", xlabel="times as fast", xscale="log")
        panel.set_xlim(left=0.5)
    axes[0].invert_yaxis()
    pathlib.Path(output, "alternatives.md").write_text(text)
    charts.save(axes, pathlib.Path(output, "alternatives.svg"))
    if wrong:
        print(f"{wrong} answers are wrong where none may be")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
