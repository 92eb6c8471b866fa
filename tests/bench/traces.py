"""Traces for `rdfcache simulate refresh`.

Usage: traces.py (schemaorg | knuth) (zipf | even) [SEED] > TRACE
The first line of the trace is a comment with the flags that go with it.
"""
import collections
import dataclasses
import os
import pathlib
import random
import sys
import tarfile
from typing import Iterator, Optional

Release = dict[str, set[tuple[str, str]]]


@dataclasses.dataclass
class Item:
    cost: float
    changes: dict[int, float]
    size: int = 1
    kind: str = ""
    links: tuple[int, ...] = ()


@dataclasses.dataclass
class Trace:
    items: list[Item]
    slots: int
    budget: float

    def flags(self) -> list[str]:
        return ["--budget", f"{self.budget:g}", "--slots", str(self.slots)]

    def text(self, demand: str, seed: int, kinds: bool = False) -> str:
        """The order of the lines and the demand are both drawn at random, so neither says anything
        about how an item changes."""
        chance = random.Random(f"demand {seed}")
        count = len(self.items)
        order = chance.sample(range(count), count)
        line_of = {index: line for line, index in enumerate(order)}
        lines = ["# " + " ".join(self.flags())]
        for index, popularity in zip(order, chance.sample(range(1, count + 1), count)):
            item = self.items[index]
            lines.append("\t".join([
                f"{item.cost:g}",
                f"{1 / popularity:g}" if demand == "zipf" else "1",
                ",".join(f"{slot}:{far:.3g}" for slot, far in sorted(item.changes.items())),
                str(item.size),
                item.kind if kinds else "",
                ",".join(str(line_of[link]) for link in item.links),
            ]).rstrip("\t"))
        return "\n".join(lines) + "\n"


def schemaorg_archive() -> Optional[pathlib.Path]:
    data = os.environ.get("RDFCACHE_DATA")
    path = pathlib.Path(data or "", "schemaorg", "releases.tar.xz")
    return path if data and path.is_file() else None


def read_releases(archive: pathlib.Path) -> Iterator[tuple[str, Release]]:
    with tarfile.open(archive) as tar:
        for member in tar:
            file = tar.extractfile(member)
            if not file:
                continue
            release: Release = collections.defaultdict(set)
            for line in file.read().decode().split("\n"):
                if line.startswith("<"):
                    subject, predicate, rest = line.split(None, 2)
                    release[subject].add((predicate, rest.rstrip()[:-1].rstrip()))
            yield member.name, release


def schemaorg(archive: pathlib.Path) -> Trace:
    """An item for each term and a slot for each release. Fetching a term costs one request.

    Sizes, links and kinds (characteristic sets) are those of the first release, which is all that a
    scheduler could know at the start."""
    releases = [release for _, release in sorted(read_releases(archive), key=lambda r: r[0])]
    index_of = {term: index for index, term in enumerate(sorted(set().union(*releases)))}
    items = []
    for term in index_of:
        states = [release[term] for release in releases]
        changes = {slot: len(old ^ new) / len(old | new)
                   for slot, (old, new) in enumerate(zip(states, states[1:]), 1) if old != new}
        kind = " ".join(sorted({predicate for predicate, _ in states[0]}))
        links = sorted({index_of[value] for _, value in states[0] if value in index_of})
        items.append(Item(1, changes, len(states[0]), kind, tuple(links)))
    return Trace(items, len(releases), len(items) // 10)


def power_law(count: int, total: int, least: int, most: int) -> list[int]:
    """Evenly spaced quantiles of the Pareto law, cut off at `most`, whose sum is `total`."""
    def quantiles(power: float) -> list[int]:
        return [min(most, int(least * (count / (rank + 0.5)) ** power)) for rank in range(count)]

    low, high = 0.0, 8.0
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if sum(quantiles(middle)) <= total else (low, middle)
    counts = quantiles(low)
    counts[count // 2] += total - sum(counts)
    return counts


def knuth(seed: int, shrink: int = 1) -> Trace:
    """The counts that Knuth, Hartig and Sack give for DBpedia Live, divided by `shrink`.

    From the paper: the queries, the slots, the 437 slots with no update, how many queries change
    never, once, twice and more, the sum of changes, and a mean run time of about 60 ms. Assumed: a
    power law for the rest of the counts, changes at random times, and log-normal run times."""
    chance = random.Random(f"changes {seed}")
    slots = 2208
    busy = chance.sample(range(slots), slots - 437)
    counts = [1] * (191 // shrink) + [2] * (38 // shrink)
    counts += power_law(352 // shrink - len(counts), 15256 // shrink - sum(counts), 3, len(busy))
    counts += [0] * (10000 // shrink - len(counts))
    items = [Item(round(chance.lognormvariate(3.6, 1), 1),
                  {slot: chance.uniform(0.01, 1) for slot in chance.sample(busy, count)})
             for count in counts]
    return Trace(items, slots, round(sum(item.cost for item in items) / 60))


def main(words: list[str]) -> None:
    if (len(words) not in (2, 3) or words[0] not in ("schemaorg", "knuth")
            or words[1] not in ("zipf", "even") or not all(map(str.isdecimal, words[2:]))):
        sys.exit(__doc__)
    seed = int(words[2]) if words[2:] else 1
    if words[0] == "knuth":
        trace = knuth(seed)
    elif archive := schemaorg_archive():
        trace = schemaorg(archive)
    else:
        sys.exit("there is no schemaorg in $RDFCACHE_DATA")
    sys.stdout.write(trace.text(words[1], seed))


if __name__ == "__main__":
    main(sys.argv[1:])
