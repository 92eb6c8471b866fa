/// Colour refinement: the vertices of one part of a web, in classes that structure cannot split.
///
/// No step depends on how vertices are numbered. So two isomorphic parts end with the same trace,
/// and with their classes at the same positions. The converse does not hold.
#ifndef RDFCACHE_RESULT_PARTITION_H
#define RDFCACHE_RESULT_PARTITION_H

#include "result/web.h"

typedef struct {
    uint32_t start, size; ///< in `order`
    uint32_t parent;      ///< the class that it was split from
} vertex_class;

typedef struct {
    uint32_t position; ///< in `order`
    uint32_t class_index;
    uint32_t touch; ///< its index in `touches` plus 1, or 0
} vertex_place;

/// A moment in the refinement, which can be compared and returned to.
typedef struct {
    uint64_t trace; ///< a hash of each step so far
    uint32_t class_count;
} partition_mark;

typedef struct {
    const web *web;
    uint32_t size;
    uint32_t *order;      ///< the part's vertices, class after class
    vertex_place *places; ///< by vertex
    vertex_class *classes;
    partition_mark now;
    struct touch *touches;
    uint32_t touch_count;
    uint64_t work; ///< a count of steps, for the caller to read and reset
} partition;

/// False if memory ran out. Free `out` whatever this returns.
bool partition_open(const web *source, partition *out);

/// Starts afresh on a part, and refines it.
void partition_load(partition *p, uint32_t part);

/// Gives a vertex a class of its own, and refines.
void partition_single_out(partition *p, uint32_t vertex);

/// The order within a class is not restored.
void partition_return(partition *p, partition_mark earlier);

static inline vertex_class partition_class_at(const partition *p, uint32_t position)
{
    return p->classes[p->places[p->order[position]].class_index];
}

void partition_free(partition *doomed);

#endif
