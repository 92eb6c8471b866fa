/// SPARQL 1.1 Update. The caveats of <rdfcache/rdfcache.h> hold.
#ifndef RDFCACHE_UPDATE_H
#define RDFCACHE_UPDATE_H

#include <rdfcache/rdfcache.h>

#ifdef __cplusplus
extern "C" {
#endif

/// Graphs of the store, by IRI. With both counts 0 it names no dataset.
typedef struct {
    const char *const *default_graphs;
    size_t default_count;
    const char *const *named_graphs;
    size_t named_count;
} rdfcache_dataset;

/// What LOAD may read.
enum {
    RDFCACHE_LOAD_URLS = 1,
    RDFCACHE_LOAD_FILES = 2,
};

/// Runs a request, which on a local backend takes effect whole or not at all. As for any write, no
/// stream or results of the model may be open. `base` and `dataset` may be NULL; a dataset counts
/// as USING and USING NAMED. `may_load` is 0 or some RDFCACHE_LOAD_* flags.
///
/// A failure is logged as an error. RDFCACHE_INVALID is a syntax error, or an operation that the
/// data does not allow. RDFCACHE_UNAVAILABLE means that the backend failed.
RDFCACHE_API rdfcache_status rdfcache_update(librdf_model *model, const char *text,
                                             const char *base, const rdfcache_dataset *dataset,
                                             unsigned may_load);

typedef struct {
    const void *data;
    size_t size;
    const char *syntax; ///< the name of a raptor parser
    const char *base;
    const char *graph; ///< for the triples that name none; NULL is the default graph
    /// Letters and digits that start the label of each blank node, so that the same document gives
    /// the same labels again. With NULL they are new.
    const char *label_prefix;
    const char *name; ///< for messages; may be NULL
} rdfcache_document;

/// Adds a document to a local store, keeping the graphs of N-Quads and TriG. It reads no file and
/// contacts nobody. A failure is logged as an error, and except on `sqlite` the statements before
/// it may stay.
RDFCACHE_API rdfcache_status rdfcache_load(librdf_model *model, const rdfcache_document *document);

#ifdef __cplusplus
}
#endif

#endif
