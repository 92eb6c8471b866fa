"""What programs may rely on: the lines of tests/release/surface.txt. Add to it, never remove."""
import re
import subprocess
import unittest

from serving import Serving
from support import BUILD, COMMAND, SOURCE, TITLES

LISTED = (SOURCE / "tests/release/surface.txt").read_text().splitlines()


def listed(kind):
    return [line.split(" ", 1)[1] for line in LISTED if line.startswith(kind + " ")]


def output_of(*words):
    return subprocess.check_output(words, text=True)


class Surface(Serving):
    maxDiff = None

    def expect_listed(self, kind, found):
        self.assertEqual(sorted(found), sorted(listed(kind)))

    def test_symbols(self):
        for kind, name in (("symbol", "librdfcache.so.0"), ("entry", "librdf_storage_cache.so")):
            symbols = output_of("nm", "-D", "--defined-only", BUILD / "module" / name)
            self.expect_listed(kind, [line.split()[-1] for line in symbols.splitlines()])

    def test_statuses_keep_their_numbers(self):
        header = (SOURCE / "include/rdfcache/rdfcache.h").read_text()
        names = re.findall(r"(?m)^    (RDFCACHE_\w+),$", header)
        self.expect_listed("status", [f"{number} {name}" for number, name in enumerate(names)])

    def test_options(self):
        refusal = self.rdfcache("query", "-D", "books.ttl", "-e", TITLES, "--options",
                                "cache-none='1'", status=1).stderr
        self.expect_listed("option", re.findall(r"backend|(?:cache|endpoint)[-a-z]*",
                                                refusal.partition("there are")[2].splitlines()[0]))

    def test_counters(self):
        self.expect_listed("stat", self.report("stats"))
        metrics = self.serve("-D", "books.ttl").get("/metrics").text
        self.expect_listed("metric", re.findall(r"(?m)^# TYPE (\w+)", metrics))

    def test_flags(self):
        self.expect_listed("flag", [
            f"{subcommand} {flag}"
            for subcommand in re.findall(r"(?m)^  (\w+) ", output_of(COMMAND, "--help"))
            for flag in re.findall(r"(?m)^  (?:    )?((?:-\w, )?--[-\w]+)",
                                   output_of(COMMAND, subcommand, "--help"))])

    def test_routes(self):
        server = self.serve("-D", "books.ttl")
        paths = [route.split()[0] for route in listed("route")]
        self.expect_listed("route", [f"{path} {server.request('OPTIONS', path).headers['Allow']}"
                                     for path in paths])

    def test_the_manual_has_every_option_and_route(self):
        manual = "".join(page.read_text() for page in (SOURCE / "docs").glob("*.md"))
        names = listed("option") + [route.split()[0] for route in listed("route")]
        self.assertEqual([name for name in names if f"`{name}" not in manual], [])


if __name__ == "__main__":
    unittest.main()
