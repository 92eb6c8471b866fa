"""Installs from a copy of the source, deletes the copy, and gets a hit from each language."""
import re
import shlex
import shutil
import subprocess
import unittest

from support import SOURCE, TITLES, Scratch

# Whatever the shell writes to the system's folders goes to layers that end with it.
PRIVATE_SYSTEM = """
for folder in usr etc var; do
    mkdir -p "$0/$folder" "$0/$folder.work"
    mount -t overlay -o "lowerdir=/$folder,upperdir=$0/$folder,workdir=$0/$folder.work" x /$folder
done
exec "$@"
"""
MAN_PAGES = ((1, "rdfcache", "--writable"), (5, "rdfcache.ini", "cache-size"),
             (7, "rdfcache", "librdf_new_storage"))
COMPLETE = """
source "$0"
for line in "rdfcache ma" "rdfcache serve --wr" "rdfcache sql un"; do
    COMP_WORDS=($line)
    COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
    _rdfcache rdfcache
    echo "${COMPREPLY[*]}"
done
"""


class Install(Scratch):
    def setUp(self):
        super().setUp()
        del self.env["REDLAND_MODULE_PATH"]
        self.checkout = self.dir / "checkout"
        shutil.copytree(SOURCE, self.checkout, ignore=shutil.ignore_patterns(".git", "out"))
        self.inside = ()

    def run_installed(self, *words, **settings):
        return self.run_program(*self.inside, *words, **settings)

    def expect_a_hit(self, *words):
        """Runs a program twice, with a cache folder of its own."""
        shutil.rmtree(self.dir / "rdfcache", ignore_errors=True)
        first = self.run_installed(*words).stdout
        self.assertRegex(first, "(?s)Dune.*Solaris", words)
        self.assertEqual(self.run_installed(*words).stdout, first)
        stats = self.run_installed("rdfcache", "stats").stdout
        self.assertRegex(stats, r"(?m)^hits: 1\nmisses: 1$", words)

    def use_it(self, prefix):
        examples = f"{prefix}/share/doc/rdfcache/examples"
        rdfproc = ("rdfproc", "-s", "cache", "-t", "backend='sqlite'")
        self.run_installed(*rdfproc, "-n", "books.db", "parse", f"{examples}/books.ttl", "turtle")
        self.expect_a_hit(*rdfproc, "books.db", "query", "sparql", "-", TITLES)
        self.expect_a_hit("rdfcache", "query", "-D", "books.ttl", "-e", TITLES)
        for language in ("py", "pl", "rb"):
            self.expect_a_hit(f"{examples}/titles.{language}")

        flags = self.run_installed("pkg-config", "--cflags", "--libs", "rdfcache").stdout
        self.run_installed("cc", f"{examples}/page.c", *shlex.split(flags), "-o", "page")
        self.assertIn("from the cache", self.run_installed("./page").stdout)
        # This one links only Redland, which has to find the plugin.
        flags = self.run_installed("pkg-config", "--cflags", "--libs", "redland").stdout
        self.run_installed("cc", f"{examples}/demo.c", *shlex.split(flags), "-o", "demo")
        self.assertRegex(self.run_installed("./demo", "demo-cache", "books.ttl").stdout,
                         r"the first time +miss .*\nagain +hit ")

        for section, page, words in MAN_PAGES:
            manual = self.run_installed("man", "--nh", section, page)
            self.assertIn(words, manual.stdout)
        completed = self.run_installed("bash", "-c", COMPLETE,
                                       f"{prefix}/share/bash-completion/completions/rdfcache")
        self.assertEqual(completed.stdout.split(), ["maintain", "--writable", "uninstall"])
        self.run_installed("test", "-s", f"{prefix}/share/rdfcache/sql/sqlite/install.sql")

    def test_into_a_prefix(self):
        prefix = self.dir / "prefix"
        self.run_program("meson", "setup", self.checkout / "b", self.checkout, "--prefix", prefix,
                         "--libdir", "lib", "-Dtests=disabled", "--buildtype=plain")
        self.run_program("meson", "install", "-C", self.checkout / "b")
        shutil.rmtree(self.checkout)
        # The module path does not hold sqlite, which the cache then finds by itself.
        self.env |= {"REDLAND_MODULE_PATH": f"{prefix}/lib/redland",
                     "PKG_CONFIG_PATH": f"{prefix}/lib/pkgconfig",
                     "PATH": f"{prefix}/bin:{self.env['PATH']}"}
        self.use_it(prefix)

    def test_from_the_packages(self):
        # Optimizing would double the time, and the other tests run on an optimized build.
        self.env["DEB_BUILD_OPTIONS"] = "noopt"
        built = self.run_program(self.checkout / "build/package", "packages")
        self.assertNotRegex(built.stdout, "(?m)^[EW]: ")
        shutil.rmtree(self.checkout)
        self.inside = ("unshare", "--mount", "sh", "-ec", PRIVATE_SYSTEM, self.dir / "layers")
        if subprocess.run([*self.inside, "true"], capture_output=True).returncode:
            self.skipTest("installing the packages needs root, and overlayfs")
        self.run_installed("dpkg", "--install", *self.dir.glob("packages/*.deb"))
        self.use_it("/usr")
        self.try_the_service()

    def try_the_service(self):
        """No systemd runs here, so the unit is only checked, and its command is run by hand."""
        self.assertEqual(self.run_installed("systemd-analyze", "verify", "rdfcache.service").stderr,
                         "")
        unit = self.run_installed("cat", "/lib/systemd/system/rdfcache.service").stdout
        command = re.search("(?m)^ExecStart=(.*)", unit)[1]
        self.env["SERVE_FLAGS"] = "-D books.ttl --listen 127.0.0.1:0"
        with subprocess.Popen([*self.inside, "sh", "-c", "exec " + command], cwd=self.dir,
                              env=self.env, stderr=subprocess.PIPE, text=True) as server:
            try:
                url = re.search(r"serving (\S+)", server.stderr.readline())[1]
                self.assertIn("Dune", self.run_program("roqet", "-p", url, "-e", TITLES).stdout)
            finally:
                server.terminate()
        self.assertEqual(server.returncode, 0)


if __name__ == "__main__":
    unittest.main(verbosity=2)
