/// Random triples and queries over a vocabulary so small that they often meet.
#ifndef RDFCACHE_TESTS_GENERATOR_H
#define RDFCACHE_TESTS_GENERATOR_H

#include "support/harness.h"

typedef struct {
    uint64_t state;
    unsigned resources, predicates;        ///< how many there are to choose from
    unsigned literal_share, awkward_share; ///< in percent
    bool has_only_twins;                   ///< among its literals
    bool has_graphs, asks_for_graphs;
    bool has_unreadable; ///< literals that rasqal fails to read
    // The query being made.
    bool in_graph_loop;
    unsigned patterns;
} generator;

/// Also picks the vocabulary's size and the mix of features.
generator generator_new(uint64_t seed, bool has_graphs);

bool chance(generator *g, unsigned percent);

/// Appends a triple, perhaps with a graph, as `change` takes it.
void generate_quad(generator *g, buffer *out);

void generate_query(generator *g, buffer *out);

#endif
