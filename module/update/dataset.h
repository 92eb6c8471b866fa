/// Datasets, and the lists that they are made from: buffers of pointers to IRIs.
#ifndef RDFCACHE_UPDATE_DATASET_H
#define RDFCACHE_UPDATE_DATASET_H

#include "base/buffer.h"

#include <rdfcache/update.h>

#include <stdlib.h>

static inline const char *const *iris_of(const buffer *list)
{
    return (const char *const *)list->data;
}

static inline size_t iris_count(const buffer *list)
{
    return list->size / sizeof(char *);
}

/// Appends a copy that the list owns, and gives it. NULL if memory ran out.
static inline const char *iris_add_copy(buffer *list, const char *iri)
{
    char *copy = buffer_reserve(list, sizeof copy) ? strdup(iri) : NULL;
    if (copy) {
        *(char **)(list->data + list->size) = copy;
        list->size += sizeof copy;
    }
    return copy;
}

/// For a list that was filled by `iris_add_copy`.
static inline void iris_free_copies(buffer *list)
{
    for (size_t i = 0; i < iris_count(list); i++)
        free(((char **)list->data)[i]);
    buffer_free(list);
}

/// It points into the lists.
static inline rdfcache_dataset dataset_of(const buffer *defaults, const buffer *named)
{
    return (rdfcache_dataset){iris_of(defaults), iris_count(defaults), iris_of(named),
                              iris_count(named)};
}

static inline bool names_a_dataset(const rdfcache_dataset *dataset)
{
    return dataset->default_count || dataset->named_count;
}

#endif
