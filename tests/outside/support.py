"""Runs programs as a user would, in a scratch folder."""
import contextlib
import json
import os
import pathlib
import subprocess
import sys
import tempfile
import time
import unittest

sys.path.append(str(pathlib.Path(__file__).resolve().parents[1] / "support"))
import databases  # noqa: E402, F401
import servers  # noqa: E402

BUILD = pathlib.Path(os.environ["RDFCACHE_BUILD"])
SOURCE = pathlib.Path(__file__).resolve().parents[2]
COMMAND = BUILD / "module" / "rdfcache"
PUBLIC_DATA = pathlib.Path(os.environ.get("RDFCACHE_DATA", "/nonexistent"))
SANITIZED = bool(os.environ.get("RDFCACHE_SANITIZED"))
EX = "http://example.org/"
PREFIX = f"PREFIX : <{EX}> "
BOOKS = (SOURCE / "examples" / "books.ttl").read_text("utf-8")
TITLES = "PREFIX : <http://example.org/>\nSELECT ?t { ?b :title ?t } ORDER BY ?t"

needs_virtuoso = unittest.skipUnless(servers.Virtuoso.is_installed(), "Virtuoso is not installed")

for proxy in set(os.environ) - set(servers.without_proxies(os.environ)):
    del os.environ[proxy]


def eventually(condition):
    """The limit is only there to end a test that would hang."""
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def rows(*values, column="t", **settings):
    """What a scripted endpoint replies for one column of literals."""
    bindings = [{column: {"type": "literal", "value": value}} for value in values]
    document = {"head": {"vars": [column]}, "results": {"bindings": bindings}}
    return servers.Reply(json.dumps(document), **settings)


class Scratch(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="rdfcache test ")
        self.addCleanup(scratch.cleanup)
        self.dir = pathlib.Path(scratch.name)
        self.env = {**os.environ, "XDG_CACHE_HOME": str(self.dir), "LC_ALL": "C.UTF-8"}
        self.env.pop("RDFCACHE_CONFIG", None)
        (self.dir / "books.ttl").write_text(BOOKS, "utf-8")

    def scripted(self, *replies, **settings):
        server = servers.Scripted(*replies, **settings)
        self.addCleanup(server.close)
        return server

    def start_virtuoso(self):
        server = servers.Virtuoso()
        self.addCleanup(server.close)
        return server

    def run_program(self, *words, status=0, stdin=""):
        done = subprocess.run([str(word) for word in words], cwd=self.dir, env=self.env,
                              input=stdin, capture_output=True, encoding="utf-8",
                              errors="backslashreplace", timeout=600)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        self.assertNotIn("assertion failed", done.stderr)
        return done

    def rdfcache(self, *words, **settings):
        return self.run_program(COMMAND, *words, **settings)

    def report(self, *words, **settings):
        return json.loads(self.rdfcache(*words, "--json", **settings).stdout)

    @contextlib.contextmanager
    def watching(self, *words):
        """Runs `rdfcache watch`, and gives its lines. It must end well, on SIGTERM if need be."""
        with subprocess.Popen([COMMAND, "watch", *map(str, words)], cwd=self.dir, env=self.env,
                              stdout=subprocess.PIPE) as process:
            try:
                yield map(json.loads, process.stdout)
            finally:
                process.terminate()
        self.assertEqual(process.returncode, 0)
