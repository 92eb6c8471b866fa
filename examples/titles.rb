#!/usr/bin/ruby
# Prints the titles in books.ttl. The second run is a hit. Needs Debian's ruby-librdf.
require "rdf/redland"

# TripleStore.new takes only the storage types on a list of its own.
store = Redland::TripleStore.allocate
store.store = Redland.librdf_new_storage($world.world, "cache", "books", "backend='trees'")
model = Redland::Model.new(store)
Redland::Parser.turtle.parse_into_model(model, "file:books.ttl")

query = Redland::Query.new("SELECT * { ?b <http://example.org/title> ?t } ORDER BY ?t", "sparql")
rows = query.execute(model)
until rows.finished?
  puts rows.binding_value_by_name("t")
  rows.next
end
