"""Programs that know nothing of rdfcache, and the examples."""
import glob
import sys
import unittest

from support import BUILD, SOURCE, TITLES, Scratch

PYTHON_PROGRAM = """
import sys, RDF
model = RDF.Model(RDF.Storage(storage_name=sys.argv[1], name="books",
                              options_string="hash-type='memory'"))
model.load("file:books.ttl", name="turtle")
for run in (lambda query: query.execute(model), model.execute):
    print([str(row["t"]) for row in run(RDF.SPARQLQuery(sys.argv[2]))])
    print(run(RDF.SPARQLQuery(sys.argv[2])).to_string())
    print(run(RDF.SPARQLQuery("ASK { ?s ?p 'Dune' }")).get_boolean())
    graph = run(RDF.SPARQLQuery("CONSTRUCT { ?s ?p 'x' } WHERE { ?s ?p 'Dune' }"))
    print([str(triple) for triple in graph.as_stream()])
"""


class Programs(Scratch):
    def test_a_python_program_changes_only_its_storage_type(self):
        plain = self.run_program(sys.executable, "-c", PYTHON_PROGRAM, "hashes", TITLES)
        self.assertIn("['Dune', 'Solaris']", plain.stdout)
        for hits in (5, 13):
            cached = self.run_program(sys.executable, "-c", PYTHON_PROGRAM, "cache", TITLES)
            self.assertEqual(cached.stdout, plain.stdout)
            self.assertEqual(self.report("stats")["hits"], hits)

    def test_rdfproc_changes_only_its_storage_type(self):
        def query(kind):
            return self.run_program("rdfproc", "-s", kind, "books", "query", "sparql", "-", TITLES)

        def add(predicate):
            self.run_program("rdfproc", "-s", "cache", "books", "add", "urn:s", predicate, "Emma")

        self.run_program("rdfproc", "-n", "-s", "cache", "books", "parse", "books.ttl", "turtle")
        title = "http://example.org/title"
        for write, hits in [(None, 0), (None, 1), ("urn:other", 2), (title, 2)]:
            if write:
                add(write)
            cached, plain = query("cache"), query("hashes")
            self.assertEqual(cached.stdout, plain.stdout)
            self.assertEqual(self.report("stats")["hits"], hits)
        self.assertIn("Emma", cached.stdout)

    def test_the_demo(self):
        files = glob.glob("/usr/lib/lv2/*/*.ttl")
        if not files:
            self.skipTest("lv2-dev is not installed")
        lines = self.run_program(BUILD / "examples" / "demo", "cache", *files).stdout.splitlines()
        self.assertEqual([line.split()[-5] for line in lines[-5:]],
                         ["miss", "hit", "hit", "miss", "hit"])

    def test_the_page_in_c(self):
        lines = self.run_program(BUILD / "examples" / "page").stdout.splitlines()
        self.assertEqual([line.split()[-1] for line in lines],
                         ["rendered", "cache", "cache", "rendered"])

    def test_the_page_in_python(self):
        lines = self.run_program(sys.executable, SOURCE / "examples" / "page.py").stdout.split()
        self.assertEqual(lines, ["rendering", "<li>Dune</li>", "<li>Dune</li>", "rendering",
                                 "<li>Dune</li><li>Emma</li>"])


if __name__ == "__main__":
    unittest.main(verbosity=2)
