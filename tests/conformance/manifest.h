/// Reading a manifest of the W3C's tests, and the files that it names.
#ifndef RDFCACHE_TESTS_MANIFEST_H
#define RDFCACHE_TESTS_MANIFEST_H

#include "base/text.h"
#include "support/harness.h"

#define MF "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#"

/// The caller frees the iterator.
static inline librdf_iterator *targets(test_world *w, librdf_model *manifest, librdf_node *from,
                                       const char *property)
{
    librdf_node *arc = librdf_new_node_from_uri_string(w->world, (const void *)property);
    librdf_iterator *found = librdf_model_get_targets(manifest, from, arc);
    librdf_free_node(arc);
    MUST(found);
    return found;
}

/// `url` names a local file.
static inline void read_url(const char *url, buffer *out)
{
    problem why;
    char *path = raptor_uri_uri_string_to_filename((const void *)url);
    MUST(path && !file_read(path, 1 << 20, out, &why));
    raptor_free_memory(path);
}

#endif
