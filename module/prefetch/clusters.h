/// Groups queries by k-medoids, and says what each group has in common (§4.3 of Akhtar's thesis).
#ifndef RDFCACHE_PREFETCH_CLUSTERS_H
#define RDFCACHE_PREFETCH_CLUSTERS_H

#include "prefetch/distance.h"

/// It points into the shapes.
typedef struct {
    size_t count;
    profile *profiles;
    double *distances; ///< of each query to each
    size_t *medoid_of; ///< the query at the centre of each query's cluster
} clustering;

/// k is the least for which every query is near a medoid. False if memory ran out; free `out`
/// whatever this returns.
bool clusters_make(const shape *const *queries, size_t count, clustering *out);

void clusters_free(clustering *doomed);

/// Appends the medoid's text after its prologue, with %1, %2 and so on for the constants that some
/// member lacks.
void cluster_template(const clustering *c, size_t medoid, buffer *out);

/// Says which subjects are not to be counted. It may be NULL.
typedef bool (*subject_filter)(void *data, span subject);

/// The IRI, as it is spelt in a shape, that is the subject of most of the cluster's patterns; of
/// equals, that of the later query. Empty if there is none.
span cluster_central_subject(const clustering *c, size_t medoid, subject_filter skips, void *data);

#endif
