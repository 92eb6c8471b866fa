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

import charts
import datasets
from loopback import HOST, Client, free_port, path_of, running, varnish

MIXES = {1: 50, 10: 10}  # for each scale
PLAIN, OURS, OXIGRAPH = "Redland, no cache", "rdfcache", "Oxigraph, no cache"
OXIGRAPH_SERVER = str(pathlib.Path(__file__).resolve().with_name("oxigraph.js"))
EMPTY_AT_WRITES = 'sub vcl_recv { if (req.method == "POST") { ban("obj.status != 0"); } }'


@dataclasses.dataclass
class Run:
    answers: list[bytes] = dataclasses.field(default_factory=list)
    hits: int = 0
    seconds: float = 0


@contextlib.contextmanager
def redland(command: str, is_cached: bool) -> Iterator[int]:
    """With a rule that excludes every query, the server is plain Redland behind HTTP."""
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
            "Varnish, emptied at each write": functools.partial(behind_varnish, command, "1d",
                                                                EMPTY_AT_WRITES),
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
    for path, update in requests_of(lines):
        start = time.perf_counter()
        body = client.ask(path, update)
        run.seconds += time.perf_counter() - start
        if not update:
            run.answers.append(body)
            run.hits += client.was_hit
    return run


def row_count(body: bytes) -> int | None:
    return len(json.loads(body)["results"]["bindings"]) if body.startswith(b"{") else None


def row_of(name: str, run: Run, plain: Run) -> list[str]:
    # Another engine spells and orders its rows in its own way, so they are only counted.
    seen: Callable[[bytes], object] = row_count if name == OXIGRAPH else bytes
    wrong = sum(seen(a) != seen(b) for a, b in zip(run.answers, plain.answers, strict=True))
    return [name, f"{run.hits / len(run.answers):.0%}", str(wrong),
            f"{plain.seconds / run.seconds:.2f}"]


def main(command: str, output: str) -> None:
    bsbm = datasets.source("alternatives")
    command, output = os.path.abspath(command), os.path.abspath(output)
    text, axes = "", charts.panels(len(MIXES))
    for panel, (scale, mixes) in zip(axes, MIXES.items()):
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            data = pathlib.Path(scratch, "bsbm")
            triples = datasets.make(bsbm, scale * datasets.PRODUCTS, data.parent)
            datasets.unpack(data, "bsbm.nt")
            lines = datasets.workload(data, f"--mixes {mixes} --update-every 1 --skip 5,9")
            runs = {}
            for name, start in systems(command).items():
                with start() as port:
                    runs[name] = play(port, lines)
        plain = runs[PLAIN]
        assert plain.hits == 0
        text += charts.table(f"{triples:,} triples, {len(plain.answers):,} queries and {mixes} "
                             f"updates, which take Redland {plain.seconds:.0f} s.",
                             ["", "Hits", "Wrong answers", "Times as fast"],
                             (row_of(name, run, plain) for name, run in runs.items()))
        panel.bar_label(panel.barh(
            list(runs), [plain.seconds / run.seconds for run in runs.values()],
            color=["C1" if name == OURS else "C0" for name in runs]), fmt="%.1f", padding=2)
        panel.set(title=f"{scale}× the data, {mixes} mixes", xlabel="times as fast as Redland",
                  xscale="log")
        panel.set_xlim(left=0.5)
    axes[0].invert_yaxis()
    pathlib.Path(output, "alternatives.md").write_text(text)
    charts.save(axes, pathlib.Path(output, "alternatives.svg"))


if __name__ == "__main__":
    main(*sys.argv[1:])
