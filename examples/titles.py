#!/usr/bin/python3
"""Prints the titles in books.ttl. The second run is a hit. Needs Debian's python3-librdf."""
import RDF

storage = RDF.Storage(storage_name="cache", name="books", options_string="backend='trees'")
model = RDF.Model(storage)
model.load("file:books.ttl", name="turtle")

query = RDF.SPARQLQuery("SELECT * { ?b <http://example.org/title> ?t } ORDER BY ?t")
for row in query.execute(model):
    print(row["t"])
