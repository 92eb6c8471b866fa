"""A plain meson setup and install, used with the build folder gone."""
import shlex
import shutil
import unittest

from support import SOURCE, TITLES, Scratch


class Install(Scratch):
    def test_into_a_prefix(self):
        prefix = self.dir / "prefix"
        self.run_program("meson", "setup", "b", SOURCE, "--prefix", prefix, "--libdir", "lib",
                         "-Dtests=disabled")
        self.run_program("meson", "install", "-C", "b")
        shutil.rmtree(self.dir / "b")
        self.env["REDLAND_MODULE_PATH"] = str(prefix / "lib" / "redland")
        self.env["PKG_CONFIG_PATH"] = str(prefix / "lib" / "pkgconfig")

        # The module path no longer holds sqlite, which the cache then finds by itself.
        rdfproc = ("rdfproc", "-s", "cache", "-t", "backend='sqlite'")
        self.run_program(*rdfproc, "-n", "books.db", "parse", "books.ttl", "turtle")
        self.run_program(*rdfproc, "books.db", "query", "sparql", "-", TITLES)
        done = self.run_program(prefix / "bin" / "rdfcache", "query", "--backend", "sqlite",
                                "--name", "books.db", "-e", TITLES)
        self.assertIn("hit", done.stderr)

        flags = self.run_program("pkg-config", "--cflags", "--libs", "rdfcache").stdout
        self.run_program("cc", SOURCE / "examples" / "page.c", *shlex.split(flags), "-o", "page")
        self.env["LD_LIBRARY_PATH"] = str(prefix / "lib")
        self.assertIn("from the cache", self.run_program("./page").stdout)

        symbols = self.run_program("nm", "-D", "--defined-only", prefix / "lib" / "librdfcache.so")
        names = [line.split()[-1] for line in symbols.stdout.splitlines()]
        self.assertEqual([name for name in names if not name.startswith("rdfcache_")], [])


if __name__ == "__main__":
    unittest.main(verbosity=2)
