"""The W3C's protocol and graph store tests, run from their manifests.

The hosts that they name are only data: each request goes to a server on loopback, which may fetch
nothing.
"""
import json
import pathlib
import re
import sys
import unittest
import urllib.parse
import urllib.request

from serving import GRAPHS, Serving, target
from support import PUBLIC_DATA

try:
    import rdflib
    import rdflib.compare
except ImportError:
    rdflib = None

SUITES = PUBLIC_DATA / "w3c" / "sparql11"
SKIPPED = 77
STATUSES = {"OK": "200", "Created": "201", "NoContent": "204", "NotFound": "404"}
TABLES = {"application/sparql-results+json", "application/sparql-results+xml"}
FORMATS = {"boolean": TABLES, "tabular": TABLES | {"text/csv", "text/tab-separated-values"},
           "RDF": {"text/turtle", "application/n-triples", "application/rdf+xml"}}
PREFIXES = {
    "cnt": "http://www.w3.org/2011/content#",
    "ht": "http://www.w3.org/2011/http#",
    "mf": "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "ut": "http://www.w3.org/2009/sparql/tests/test-update#",
}

# Each with words from the server's refusal.
PROTOCOL_FAILURES = {
    **dict.fromkeys(("update_dataset_default_graphs", "update_dataset_full",
                     "update_dataset_named_graphs"), "does not support EXISTS"),
    "query_content_type_describe": "does not support DESCRIBE",
}
GRAPH_STORE_FAILURES = {
    "post_get_post_get_direct": "the body must be",  # multipart/form-data
    "post_get_post_get_indirect": "the body must be",
}


class Manifest:
    def __init__(self, path):
        self.graph = rdflib.Graph().parse(path, format="turtle")
        self.tests = self.items(None, "mf:entries")

    def all(self, node, name):
        prefix, local = name.split(":")
        return list(self.graph.objects(node, rdflib.URIRef(PREFIXES[prefix] + local)))

    def one(self, node, name):
        return next(iter(self.all(node, name)), None)

    def items(self, node, name):
        return [item for head in self.all(node, name) for item in self.graph.items(head)]

    def headers(self, message):
        return {str(self.one(header, "ht:fieldName")): str(self.one(header, "ht:fieldValue"))
                for header in self.items(message, "ht:headers")}

    def body(self, message):
        body = self.one(message, "ht:body")
        return body and self.one(body, "cnt:chars").encode(self.one(body, "cnt:characterEncoding"))


class Suites(Serving):
    def check(self, manifest, expected, response):
        names = [name.partition("#")[2] for name in manifest.all(expected, "mf:expectedStatus")]
        codes = [STATUSES.get(name) or name[-3:].replace("x", ".") for name in names]
        self.assertTrue(any(re.fullmatch(code, str(response.status)) for code in codes),
                        f"{response.status}: {response.text}")
        for kind in manifest.all(expected, "mf:expectedFormat"):
            self.assertIn(response.headers.get_content_type(), FORMATS[str(kind)])
        for boolean in manifest.all(expected, "mf:expectedBoolean"):
            self.assertIs(json.loads(response.body)["boolean"], boolean.toPython())
        for name, value in manifest.headers(expected).items():
            self.assertEqual(response.headers[name], value)
        if manifest.body(expected):
            graphs = [rdflib.Graph().parse(data=body, format="turtle")
                      for body in (manifest.body(expected), response.body)]
            self.assertTrue(rdflib.compare.isomorphic(*graphs), response.text)

    def run_test(self, manifest, test, server):
        self.expect(server.update("DROP SILENT ALL"), 204)
        for data in manifest.all(test, "ut:graphData"):
            file = urllib.parse.urlsplit(manifest.one(data, "ut:graph")).path
            self.expect(server.request(
                "PUT", target("/data", graph=manifest.one(data, "rdfs:label")),
                pathlib.Path(urllib.request.url2pathname(file)).read_bytes(),
                content_type="application/n-triples"), 201)
        variables = {}
        for request in manifest.items(manifest.one(test, "mf:action"), "ht:requests"):
            path = re.sub("^/gsp", "/data", manifest.one(request, "ht:absolutePath"))
            for name, value in variables.items():
                path = path.replace(name, value)
            response = server.request(str(manifest.one(request, "ht:methodName")), str(path),
                                      manifest.body(request), **manifest.headers(request))
            expected = manifest.one(request, "ht:resp")
            self.check(manifest, expected, response)
            for name in manifest.all(expected, "mf:expectedLocation"):
                variables[str(name)] = response.headers["Location"]

    def run_suite(self, paths, known):
        server = self.serve(*GRAPHS, "--writable")
        failures, count = {}, 0
        for manifest in (Manifest(SUITES / path) for path in paths):
            for test in manifest.tests:
                count += 1
                try:
                    self.run_test(manifest, test, server)
                except AssertionError as failure:
                    failures[test.partition("#")[2]] = str(failure)
        print(f"{paths[0].partition('/')[0]}: {count - len(failures)} of {count} pass")
        self.assertGreater(count, len(known))
        self.assertEqual(set(failures), set(known), failures)
        for name, words in known.items():
            self.assertIn(words, failures[name])

    def test_protocol(self):
        self.run_suite(["protocol/manifest.ttl"], PROTOCOL_FAILURES)

    def test_graph_store(self):
        self.run_suite([f"graph-store-protocol/manifest-{kind}.ttl"
                        for kind in ("direct", "indirect")], GRAPH_STORE_FAILURES)


if __name__ == "__main__":
    if not rdflib or not SUITES.is_dir():
        print("skipped: this needs rdflib, and the W3C tests in $RDFCACHE_DATA/w3c/sparql11")
        sys.exit(SKIPPED)
    unittest.main()
