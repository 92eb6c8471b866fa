"""Runs the examples of the README and of docs/, each page in order in a folder of its own.

A `console` example must print what it shows; there a number stands for any, and ... for any lines.
"""
import gzip
import os
import re
import shlex
import shutil
import signal
import subprocess
import time
import unittest
import urllib.parse

from support import BOOKS, BUILD, SOURCE, TITLES, Scratch, databases, servers

PAGES = [SOURCE / "README.md", *sorted((SOURCE / "docs").glob("*.md"))]
# These build, install or measure. install.py and .ci/run cover the first two.
ELSEWHERE = re.compile(r"build/|sudo |meson |export REDLAND|python3 tests/")
IN_BACKGROUND = re.compile(r"rdfcache (serve|watch) ")
C_PROGRAM = """
#include <rdfcache/rdfcache.h>
#include <stdlib.h>
#include <string.h>
%s
#define send(bytes, size) fwrite(bytes, 1, size, stdout)
#define render(model) "<p>"
static void *made(void *storage) { return storage ? storage : (exit(1), NULL); }
int main(void) {
    librdf_world *world = librdf_new_world();
    librdf_model *model =
        librdf_new_model(world, librdf_new_storage(world, "cache", "", "backend='trees'"), NULL);
#define librdf_new_storage(...) made(librdf_new_storage(__VA_ARGS__))
    { %s }
    librdf_free_model(model);
}
"""
SCRIPTS = {"python": ("/usr/bin/python3", "-c", "import RDF\n%s\nRDF.Model(storage)"),
           "perl": ("perl", "-e", "use RDF::Redland; %s $storage or die;"),
           "ruby": ("ruby", "-e", "require 'rdf/redland'\n%s\nRedland::Model.new(store)")}


def pattern_for(lines):
    return "".join("(.*\n)*" if line == "..." else re.sub(r"\d+", r"\\d+", re.escape(line)) + "\n"
                   for line in lines)


def anchors_of(page):
    return {re.sub(r"[^-\w]", "", title.lower().replace(" ", "-"))
            for title in re.findall(r"(?m)^#+ (.*)", page.read_text())}


class Links(unittest.TestCase):
    def test_each_leads_somewhere(self):
        for page in PAGES:
            for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text()):
                path, _, anchor = link.partition("#")
                target = page.parent / path if path else page
                self.assertTrue(target.exists() and (not anchor or anchor in anchors_of(target)),
                                f"{page.name}: {link}")

    def test_the_readme_lists_every_page(self):
        readme = PAGES[0].read_text()
        self.assertEqual([page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme],
                         [])


@unittest.skipUnless(servers.Virtuoso.is_installed() and databases.PostgreSQL.is_installed(),
                     "Virtuoso or PostgreSQL is not installed")
class Examples(Scratch):
    @classmethod
    def setUpClass(cls):
        cls.endpoint = servers.Virtuoso()
        cls.addClassCleanup(cls.endpoint.close)
        cls.database = databases.PostgreSQL()
        cls.addClassCleanup(cls.database.close)
        cls.documents = servers.Scripted(servers.Reply(BOOKS, "text/turtle"))
        cls.addClassCleanup(cls.documents.close)

    def setUp(self):
        """Makes what the examples take for granted."""
        super().setUp()
        self.env |= {"PATH": f"{BUILD}/module:{self.env['PATH']}", "HOME": str(self.dir)}
        shutil.copytree(SOURCE / "examples", self.dir / "examples")
        shutil.copy(SOURCE / "examples/titles.py", self.dir / "your-program")
        (self.dir / "titles.rq").write_text("SELECT * { ?b <http://example.org/title> ?t }")
        (self.dir / "trace.tsv").write_text("1\t10\t0,4:0.25,9\n2.5\t1\n")
        (self.dir / "access.log.gz").write_bytes(gzip.compress(
            f'::1 - - [31/Jan/2026:12:00:00 +0000] "GET /sparql?query={urllib.parse.quote(TITLES)} '
            'HTTP/1.1" 200 1\n'.encode()))
        for store in (("-s", "sqlite", "books.db"), ("books",)):
            self.run_program("rdfproc", "-n", *store, "parse", "books.ttl", "turtle")
        with servers.reserve_port() as holder:
            self.address = "%s:%d" % holder.getsockname()

    def on_loopback(self, text):
        if "--backend postgresql" in text:
            self.run_program("rdfproc", "-n", "-s", "postgresql", "-t", self.database.options,
                             "books", "parse", "books.ttl", "turtle")
        text = re.sub(r"(?m)^(\$ )?rdfcache serve", rf"\g<0> --listen {self.address}", text)
        text = re.sub("host='localhost'[^\"]*", self.database.options, text)
        text = (text.replace("127.0.0.1:8642", self.address)
                .replace("https://example.org/sparql", self.endpoint.url)
                .replace("https://example.org", self.documents.origin))
        self.assertNotRegex(text, "https://|localhost")
        return text

    def stop(self, process):
        if process.poll() is None:
            process.send_signal(signal.SIGTERM)
        self.assertEqual(process.wait(60), 0, process.args)

    def start(self, command, output):
        """A command that goes on is left running until the page is done."""
        goes_on = IN_BACKGROUND.match(command)
        process = subprocess.Popen(["bash", "-ec", "exec " + re.sub(r"&\s*(#.*)?$", "", command)
                                    if goes_on else command], cwd=self.dir, env=self.env,
                                   stdin=subprocess.DEVNULL, stdout=output, stderr=output)
        self.addCleanup(self.stop, process)
        if not goes_on:
            self.assertEqual(process.wait(120), 0, command + "\n" + self.printed())
        return process

    def printed(self):
        return (self.dir / "printed").read_text("utf-8", "replace")

    def await_output(self, pattern):
        deadline = time.monotonic() + 30  # only there to end a test that would hang
        while not re.fullmatch(pattern, self.printed()) and time.monotonic() < deadline:
            time.sleep(0.01)
        self.assertRegex(self.printed(), rf"\A{pattern}\Z")

    def run_sh(self, text):
        for command in text.replace("\\\n", "").splitlines():
            if ELSEWHERE.match(command):
                for script in re.findall(r"^build/\w+", command):
                    self.assertTrue(os.access(SOURCE / script, os.X_OK), script)
                continue
            with open(self.dir / "printed", "w") as output:
                process = self.start(command, output)
            if process.returncode is None:
                self.await_output("(.*\n)+")
                self.stop(process)

    def run_console(self, text):
        expected = []
        (self.dir / "printed").write_text("")
        with open(self.dir / "printed", "a") as output:
            for step in re.split(r"(?m)^\$ ", text.replace("\\\n", ""))[1:]:
                command, *lines = step.splitlines()
                self.start(command, output)
                expected += lines
                self.await_output(pattern_for(expected))

    def run_c(self, text):
        includes = "".join(re.findall(r"(?m)^#include.*\n", text))
        (self.dir / "example.c").write_text(C_PROGRAM % (includes, text.replace(includes, "")))
        flags = self.run_program("pkg-config", "--cflags", "--libs", "redland").stdout
        self.run_program("cc", "-Werror", "example.c", f"-I{SOURCE}/include", f"-L{BUILD}/module",
                         f"-Wl,-rpath,{BUILD}/module", "-lrdfcache", *shlex.split(flags))
        self.assertEqual(self.run_program("./a.out").stderr, "")

    def run_ini(self, text):
        (self.dir / "example.ini").write_text(text)
        self.rdfcache("maintain", "--backend", "forest", "--config", "example.ini")

    def run_sparql(self, text):
        (self.dir / "example.rq").write_text(text)
        done = self.rdfcache("stream", "example.rq", "examples/stream/posts.txt", "-D",
                             "examples/stream/users.ttl")
        self.assertIn('"followers":', done.stdout)

    def run_page(self, page):
        for language, text in re.findall(r"(?ms)^```(\w*)\n(.*?)^```$", page.read_text()):
            if language in SCRIPTS:
                *words, program = SCRIPTS[language]
                self.assertEqual(self.run_program(*words, program % text).stderr, "")
            elif language:
                getattr(self, "run_" + language)(self.on_loopback(text))

    def test_the_shipped_config_file(self):
        """As it is, and with every setting switched on."""
        text = (SOURCE / "share/rdfcache.ini").read_text()
        (self.dir / "vocabulary.ttl").write_text(BOOKS)
        self.run_ini(text)
        self.run_ini(re.sub("(?m)^;", "", text).replace("/var/lib/rdfcache/", ""))


for each in PAGES:
    if re.search(r"(?m)^```\w", each.read_text()):
        setattr(Examples, "test_" + each.stem, lambda self, page=each: self.run_page(page))

if __name__ == "__main__":
    unittest.main()
