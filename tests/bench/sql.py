"""The change table on real databases: hits, writes, indexes, and the load on the server.

Usage: sql.py BUILD_FOLDER [sqlite | postgresql | mysql]...
"""
import contextlib
import pathlib
import statistics
import subprocess
import sys
import tempfile
from typing import Any, Iterator

sys.path.append(str(pathlib.Path(__file__).resolve().parents[1] / "support"))
import databases  # noqa: E402
from shell import Shell  # noqa: E402

BOOKS, AUTHORS, GENRES = 4000, 3000, 40
JOIN = "SELECT ?b ?n { ?b :genre :genre7 . ?b :author ?a . ?a :name ?n }"
POINT = "SELECT ?t { :book7 :title ?t }"
SETUPS = ("bare", "triggers", "indexes", "both")


def write_data(folder: pathlib.Path) -> list[pathlib.Path]:
    """In parts, so that the set-ups can take turns at loading."""
    lines = [f':book{i} :title "Book {i}"; :genre :genre{i % GENRES}; :author :a{i % AUTHORS} .'
             for i in range(BOOKS)]
    lines += [f':a{i} :name "Author {i}"; :born {1800 + i % 200} .' for i in range(AUTHORS)]
    parts = [folder / f"{start}.ttl" for start in range(0, len(lines), 100)]
    for i, path in enumerate(parts):
        path.write_text("\n".join(["@prefix : <http://example.org/> .", *lines[100 * i:][:100]]))
    return parts


class Bench:
    def __init__(self, build: pathlib.Path, db: Any, folder: pathlib.Path,
                 stack: contextlib.ExitStack) -> None:
        self.build, self.db, self.folder, self.stack = build, db, folder, stack
        self.serial = 0
        self.writers = {setup: self.create(setup) for setup in SETUPS}

    def shell(self, storage: str, setup: str, options: str) -> Any:
        return self.stack.enter_context(contextlib.closing(Shell(
            self.build / "tests/shell", storage, self.db.name(setup),
            f"{self.db.options},{options}")))

    def host(self, setup: str, options: str = "") -> Any:
        self.serial += 1
        host = self.shell("cache", setup, f"backend='{self.db.backend}',"
                          f"cache-dir='{self.folder}/cache{self.serial}',{options}")
        host.do("query " + JOIN, "query " + POINT)
        return host

    def script(self, setup: str, *words: str) -> str:
        return subprocess.run(
            [self.build / "module/rdfcache", "sql", "install", "--print", *words, "--backend",
             self.db.backend, "--name", self.db.name(setup)],
            check=True, capture_output=True, text=True).stdout

    def create(self, setup: str) -> Any:
        writer = self.shell(self.db.backend, setup, "new='yes'")
        triggers, both = self.script(setup), self.script(setup, "--indexes")
        parts = {"triggers": triggers, "both": both, "indexes": both.replace(triggers, "")}
        if setup in parts:
            self.db.sql(parts[setup], setup)
        return writer

    def fresh(self) -> str:
        """A triple that matches a pattern of the join, and is part of no solution."""
        self.serial += 1
        return f':stranger{self.serial} :name "Stranger {self.serial}"'

    def loading(self) -> None:
        orders = [f"load {path}" for path in write_data(self.folder)]
        if self.db.backend != "sqlite":
            # A server's models share their nodes, so none should be the first to add them.
            self.shell(self.db.backend, "first", "new='yes'").do(*orders)
        times = dict.fromkeys(SETUPS, 0.0)
        for order in orders:
            for setup in SETUPS:
                times[setup] += self.writers[setup].do(order)
        show("loading 18,000 triples", "s", times)
        if self.db.backend == "postgresql":
            self.db.sql("VACUUM ANALYZE")

    def writes(self) -> None:
        times: dict[str, dict[str, list[float]]] = {
            verb: {setup: [] for setup in SETUPS} for verb in ("add", "remove")}
        for _ in range(600):
            for setup in SETUPS:
                triple = self.fresh()
                for verb in times:
                    times[verb][setup].append(self.writers[setup].do(f"{verb} {triple}"))
        for verb, each in times.items():
            show(verb, "ms", {setup: 1000 * statistics.median(each[setup]) for setup in SETUPS})

    def reads(self) -> None:
        turns = [{setup: self.writers[setup].do("query " + JOIN) for setup in SETUPS}
                 for _ in range(7)]
        plain = {setup: 1000 * statistics.median(turn[setup] for turn in turns) for setup in SETUPS}
        show("the join on plain Redland", "ms", plain)
        for setup in ("triggers", "both"):
            host = self.host(setup)
            hit = mean_hit_ms(host, JOIN)
            checks = []
            for _ in range(50):
                self.writers[setup].do("add " + self.fresh())
                checks.append(host.ask("query " + JOIN))
            print(f"  {setup}: a hit {hit:.3f} ms, {plain[setup] / hit:.0f} times faster than "
                  f"plain; after a write that needs the join test "
                  f"{1000 * statistics.median(each.seconds for each in checks):.2f} ms, "
                  f"{sum(each.hits for each in checks)} of {len(checks)} hits")
        if self.db.backend != "sqlite":
            lagging = self.host("both", "cache-max-lag='1s'")
            print(f"  a hit with cache-max-lag: {mean_hit_ms(lagging, JOIN):.3f} ms")

    def server_seconds(self) -> float:
        """The processor time of the server and its children."""
        pid = self.db.process.pid
        pids = [pid, *pathlib.Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]
        total = 0
        for each in pids:
            with contextlib.suppress(OSError):
                total += sum(int(stat.read_text().split()[0])
                             for stat in pathlib.Path(f"/proc/{each}").glob("task/*/schedstat"))
        return total / 1e9

    def server_us(self, hosts: list[Any], rounds: int, writes: bool) -> float:
        """For one round, in which each host makes a query."""
        before = self.server_seconds()
        for _ in range(rounds):
            if writes:
                self.writers["both"].do("add " + self.fresh())
            for host in hosts:
                host.send("query " + POINT)
            assert all(host.receive().hits for host in hosts)
        return 1e6 * (self.server_seconds() - before) / rounds

    def load(self) -> None:
        hosts = [self.host("both") for _ in range(8)]
        write = self.server_us([], 500, True)
        print(f"  the server's processor time: {write:.0f} us for a write; for each query,")
        for count in (1, 2, 4, 8):
            some = hosts[:count]
            self.server_us(some, 20, True)
            quiet = self.server_us(some, 1000, False) / count
            busy = (self.server_us(some, 500, True) - write) / count
            print(f"    {count} hosts: {quiet:.0f} us, and {busy:.0f} us with a write to read")


def mean_hit_ms(host: Any, query: str) -> float:
    reply = host.ask(f"time 1000 {query}")
    assert reply.hits == 1000 and reply.rows
    return float(reply.seconds)


def show(what: str, unit: str, times: dict[str, float]) -> None:
    print(f"  {what}: " + ", ".join(f"{setup} {times[setup]:.3g} {unit}" for setup in SETUPS)
          + f"; triggers {times['triggers'] / times['bare'] - 1:+.0%}, and with indexes "
          f"{times['both'] / times['indexes'] - 1:+.0%}", flush=True)


@contextlib.contextmanager
def bench_on(build: pathlib.Path, kind: Any) -> Iterator[Bench]:
    with contextlib.ExitStack() as stack:
        folder = pathlib.Path(stack.enter_context(tempfile.TemporaryDirectory()))
        yield Bench(build, stack.enter_context(contextlib.closing(kind())), folder, stack)


def main(build: str, *chosen: str) -> None:
    for kind in (databases.SQLite, databases.PostgreSQL, databases.MariaDB):
        if chosen and kind.backend not in chosen:
            continue
        print(f"{kind.__name__}:")
        with bench_on(pathlib.Path(build), kind) as bench:
            bench.loading()
            bench.writes()
            bench.reads()
            if kind.backend != "sqlite":
                bench.load()


if __name__ == "__main__":
    main(*sys.argv[1:])
