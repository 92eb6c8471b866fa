"""BSBM at other sizes, each in a folder that can stand for $RDFCACHE_DATA."""
import lzma
import os
import pathlib
import re
import subprocess
import sys
from typing import Iterator

PRODUCTS = 350  # in the data as it comes, and its updates add the next 50
OWNED = re.compile(r"(/dataFrom\w+?\d+/[A-Za-z]+\d+)>")
PRODUCT = re.compile(r"/Product(\d+)>")


def source(part: str) -> pathlib.Path:
    """The data as it comes. Without it, this ends the benchmark and says so."""
    folder = pathlib.Path(os.environ.get("RDFCACHE_DATA", "/nowhere")).resolve() / "bsbm"
    if not folder.is_dir():
        print(f"{part} skipped: there is no bsbm in $RDFCACHE_DATA")
        sys.exit()
    return folder


def subset(lines: list[str], products: int) -> Iterator[str]:
    """The first products, their offers and reviews, and all that these lead to."""
    links: dict[str, list[str]] = {}
    for line in lines:
        subject, _, value = line[:-2].split(" ", 2)
        links.setdefault(subject, []).append(value)
    todo = [subject for subject, values in links.items()
            if any(int(n) <= products for n in PRODUCT.findall(subject + "".join(values)))]
    kept = set()
    while todo:
        if (subject := todo.pop()) not in kept:
            kept.add(subject)
            todo += links.get(subject, [])
    return (line for line in lines if line.split(" ", 1)[0] in kept)


def copies(lines: list[str], count: int) -> Iterator[str]:
    """Each copy has its own products, offers, reviews and their makers. Types and features are
    shared, so a search by them has that many times the candidates."""
    yield from lines
    owned = [line for line in lines if OWNED.search(line.split(" ", 1)[0])]
    for copy in range(1, count):
        yield from (OWNED.sub(rf"\1-{copy}>", line) for line in owned)


def make(bsbm: pathlib.Path, products: int, home: pathlib.Path) -> int:
    """Makes `home`/bsbm, and gives the number of its triples."""
    lines = lzma.decompress((bsbm / "dataset.nt.xz").read_bytes()).decode().splitlines()
    lines = list(subset(lines, products) if products < PRODUCTS
                 else copies(lines, products // PRODUCTS))
    folder = home / "bsbm"
    folder.mkdir(parents=True)
    packed = lzma.compress("\n".join(lines + [""]).encode(), preset=0)
    (folder / "dataset.nt.xz").write_bytes(packed)
    # workload.py reads the files beside the link.
    for name in ("workload.py", "updates.nt.xz", "queries"):
        (folder / name).symlink_to(bsbm / name)
    return len(lines)


def workload(bsbm: pathlib.Path, flags: str) -> list[str]:
    return subprocess.run([sys.executable, bsbm / "workload.py", *flags.split()], check=True,
                          stdout=subprocess.PIPE, text=True).stdout.splitlines()


def unpack(bsbm: pathlib.Path, path: str) -> None:
    pathlib.Path(path).write_bytes(lzma.decompress((bsbm / "dataset.nt.xz").read_bytes()))
