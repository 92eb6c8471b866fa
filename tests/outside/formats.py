"""Opens a cache folder that each format version has written.

`formats.py --write FILE.tar.xz` makes the one for a new version. Never make an old one again.
"""
import os
import platform
import subprocess
import sys
import tarfile
import tempfile
import unittest

from support import BOOKS, SOURCE, Scratch

# Its last line has the counters. The stores are in memory, so they are found again by what is
# loaded into them. `more` is written after the first query.
PROGRAM = '''
import sys, RDF
sys.path.append(sys.argv[1])
import page
kind, folder, books, *more = sys.argv[2:]
BASE = "http://example.org/"
counts = [0, 0, 0]

def use(data, reading):
    model = RDF.Model(RDF.Storage(storage_name=kind, name="books", options_string=(
        f"backend='trees',cache-dir='{folder}'" if kind == "cache" else "")))
    ask = lambda text: RDF.SPARQLQuery(f"PREFIX : <{BASE}> " + text).execute(model)
    for turtle in (data, *more):
        RDF.TurtleParser().parse_string_into_model(model, turtle, BASE)
        print(ask("ASK { :dune :year 1965 }").get_boolean())
    reading(model, ask)
    for i, name in enumerate(("hits", "misses", "object-hits") if kind == "cache" else ()):
        counts[i] += int(str(model.get_feature(RDF.Uri("urn:rdfcache:" + name))))

def queries(model, ask):
    for text in ("SELECT * { ?b :title ?t OPTIONAL { ?b :year ?y; :label ?l } } ORDER BY ?t",
                 "SELECT (COUNT(?n) AS ?c) { ?b :author ?a; :title ?t . ?a :name ?n }"):
        print([{name: str(value) for name, value in row.items()} for row in ask(text)])
    print([str(each) for each in ask("CONSTRUCT { ?b :is ?t } { ?b :title ?t }").as_stream()])

def an_object(model, ask):
    build = lambda: repr([str(row["t"]) for row in ask("SELECT * { ?b :title ?t }")]).encode()
    print(page.cached(model, "/titles", build) if kind == "cache" else build())

use(books + ':dune :year 1965 ; :label "Düne"@de .', queries)
# An object may hold a blank node's label, so it is shared only if the store has none.
use("<dune> <title> 'Dune' .", an_object)
print(*counts, end="")
'''


def program(kind, folder, *more):
    return [sys.executable, "-Wignore", "-c", PROGRAM, SOURCE / "examples", kind, folder, BOOKS,
            *more]


@unittest.skipUnless(sys.byteorder == "little" and platform.architecture()[0] == "64bit",
                     "the folders are from a 64-bit little-endian machine")
class Formats(Scratch):
    def expect(self, archive, counts, *more):
        """`counts` are hits, misses and object-hits."""
        folder = tempfile.mkdtemp(dir=self.dir)
        with tarfile.open(archive) as packed:
            packed.extractall(folder)
        self.assertEqual(self.report("stats", "--cache-dir", folder)["entries"], 7)
        self.rdfcache("check", "--cache-dir", folder)
        done = self.run_program(*program("cache", folder, *more))
        answers, _, found = done.stdout.rpartition("\n")
        self.assertEqual(answers + "\n0 0 0",
                         self.run_program(*program("trees", "", *more)).stdout)
        self.assertEqual((found, done.stderr), (counts, ""))

    def test_each_folder_opens_whole(self):
        archives = sorted((SOURCE / "tests/release").glob("format-*.tar.xz"))
        self.assertEqual(len(archives), self.report("stats")["format"])
        for archive in archives:
            self.expect(archive, "5 0 1")
            # The stored patterns still tell a write that matters from one that does not.
            self.expect(archive, "7 0 1", "<alien> <director> 'Scott' .")
            self.expect(archive, "5 3 0", "<emma> <title> 'Emma' .")


def write(path):
    with tempfile.TemporaryDirectory() as folder, tarfile.open(path, "w:xz") as packed:
        subprocess.run(program("cache", folder), check=True)
        for name in sorted(os.listdir(folder)):
            with open(f"{folder}/{name}", "rb") as file:
                member = tarfile.TarInfo(name)
                member.size, member.mode = os.path.getsize(file.name), 0o600
                packed.addfile(member, file)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--write"]:
        write(sys.argv[2])
    else:
        unittest.main()
