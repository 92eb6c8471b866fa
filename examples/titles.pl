#!/usr/bin/perl
# Prints the titles in books.ttl. The second run is a hit. Needs Debian's librdf-perl.
use strict;
use warnings;
use RDF::Redland;

my $storage = RDF::Redland::Storage->new("cache", "books", "backend='trees'") or die "no storage";
my $model = RDF::Redland::Model->new($storage, "");
$model->load(RDF::Redland::URI->new("file:books.ttl"), "turtle");

my $query = RDF::Redland::Query->new("SELECT * { ?b <http://example.org/title> ?t } ORDER BY ?t",
    undef, undef, "sparql");
for (my $rows = $query->execute($model); !$rows->finished; $rows->next_result) {
    print $rows->binding_value_by_name("t")->literal_value, "\n";
}
