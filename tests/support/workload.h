/// BSBM data and workloads, for the benchmarks and the conformance test.
#ifndef RDFCACHE_TESTS_WORKLOAD_H
#define RDFCACHE_TESTS_WORKLOAD_H

#include "support/harness.h"

typedef struct {
    int query; ///< BSBM's number, or 0 for a write
    bool adds;
    const char *text;
} operation;

typedef struct {
    buffer text;
    operation *operations;
    size_t count;
} workload;

/// The folder of public test data, from $RDFCACHE_DATA. Without `part` in it, says so and exits as
/// a skipped test.
const char *data_folder(const char *part);

/// The output of a shell command, in which "$RDFCACHE_DATA" may be used.
void read_command(const char *command, buffer *out);

/// Runs workload.py with these flags.
void workload_read(const char *flags, workload *out);
void workload_free(workload *doomed);

/// The last operation before `index` with the same text, or `index` if there is none.
size_t previous_run(const workload *w, size_t index);

/// The data set as N-Triples, or its first `triples` lines if that is not 0.
void dataset_read(size_t triples, buffer *out);
void dataset_load(test_world *w, librdf_model *model, span ntriples);

/// Runs a query as a program would, from making it to freeing it, and reads every value.
void read_answer(test_world *w, librdf_model *model, const char *query);

/// Runs a query as it is written, and gives its transcript.
void transcribe_query(test_world *w, librdf_model *model, const char *query, buffer *out);

#endif
