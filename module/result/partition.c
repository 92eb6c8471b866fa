#include "result/partition.h"

#include <stdlib.h>

/// Vertices of one class stay together only if their weights are equal.
typedef struct touch {
    uint64_t weight;
    uint32_t class_index, vertex;
} touch;

bool partition_open(const web *source, partition *out)
{
    size_t room = (size_t)source->vertex_count + 1;
    *out = (partition){
        .web = source,
        .order = calloc(room, sizeof *out->order),
        .places = calloc(room, sizeof *out->places),
        .classes = calloc(room, sizeof *out->classes),
        .touches = calloc(room, sizeof *out->touches),
    };
    return out->order && out->places && out->classes && out->touches;
}

static void add_weight(partition *p, uint32_t vertex, uint64_t weight)
{
    vertex_place *place = &p->places[vertex];
    if (!place->touch) {
        p->touches[p->touch_count] = (touch){0, place->class_index, vertex};
        place->touch = ++p->touch_count;
    }
    p->touches[place->touch - 1].weight += weight;
    p->work++;
}

static void move_to(partition *p, uint32_t vertex, uint32_t position)
{
    uint32_t other = p->order[position], vacated = p->places[vertex].position;
    p->order[vacated] = other;
    p->places[other].position = vacated;
    p->order[position] = vertex;
    p->places[vertex].position = position;
}

static void assign(partition *p, vertex_class members, uint32_t class_index)
{
    for (uint32_t i = 0; i < members.size; i++)
        p->places[p->order[members.start + i]].class_index = class_index;
}

/// Only a new class is used to split others. Making it the smaller half (Hopcroft) keeps a long
/// list from taking quadratic time.
static void split_off(partition *p, const touch *run, uint32_t count)
{
    // An earlier run may have left this one in a new class.
    uint32_t index = p->places[run->vertex].class_index;
    uint64_t step[] = {index, run->weight, count};
    p->now.trace = hash_of(BYTES_OF(step), p->now.trace);
    vertex_class *old = &p->classes[index];
    if (count == old->size)
        return;
    vertex_class front = {old->start, count, index};
    vertex_class back = {old->start + count, old->size - count, index};
    for (uint32_t i = 0; i < count; i++)
        move_to(p, run[i].vertex, front.start + i);
    vertex_class smaller = front.size <= back.size ? front : back;
    vertex_class larger = front.size <= back.size ? back : front;
    *old = (vertex_class){larger.start, larger.size, old->parent};
    p->classes[p->now.class_count] = smaller;
    assign(p, smaller, p->now.class_count++);
}

static int by_class_and_weight(const void *left, const void *right)
{
    const touch *a = left, *b = right;
    if (a->class_index != b->class_index)
        return a->class_index < b->class_index ? -1 : 1;
    return (a->weight > b->weight) - (a->weight < b->weight);
}

static void split_by_weight(partition *p)
{
    touch *all = p->touches;
    qsort(all, p->touch_count, sizeof *all, by_class_and_weight);
    for (uint32_t start = 0, i = 0; i < p->touch_count; i++) {
        p->places[all[i].vertex].touch = 0;
        if (i + 1 == p->touch_count || by_class_and_weight(&all[i], &all[i + 1]) != 0) {
            split_off(p, &all[start], i + 1 - start);
            start = i + 1;
        }
    }
    p->touch_count = 0;
}

/// Splits by the neighbours of each class from `next` on, and of those that this makes.
static void refine(partition *p, uint32_t next)
{
    const web *w = p->web;
    for (; next < p->now.class_count; next++) {
        vertex_class splitter = p->classes[next];
        for (uint32_t i = 0; i < splitter.size; i++) {
            uint32_t vertex = p->order[splitter.start + i];
            for (uint32_t e = w->edge_starts[vertex]; e < w->edge_starts[vertex + 1]; e++)
                add_weight(p, w->edges[e].to, hash_of(BYTES_OF(w->edges[e].place), 0));
        }
        split_by_weight(p);
    }
}

void partition_load(partition *p, uint32_t part)
{
    const web *w = p->web;
    p->size = w->part_starts[part + 1] - w->part_starts[part];
    p->classes[0] = (vertex_class){0, p->size, 0};
    p->now = (partition_mark){0, 1};
    for (uint32_t i = 0; i < p->size; i++) {
        uint32_t vertex = p->order[i] = w->members[w->part_starts[part] + i];
        p->places[vertex] = (vertex_place){.position = i};
        add_weight(p, vertex, web_is_row(w, vertex) ? w->sketch->shapes[vertex].low : 0);
    }
    split_by_weight(p);
    refine(p, 0);
}

void partition_single_out(partition *p, uint32_t vertex)
{
    uint32_t first_new = p->now.class_count;
    add_weight(p, vertex, 0);
    split_by_weight(p);
    refine(p, first_new);
}

void partition_return(partition *p, partition_mark earlier)
{
    for (uint32_t i = p->now.class_count; i-- > earlier.class_count;) {
        vertex_class last = p->classes[i], *parent = &p->classes[last.parent];
        assign(p, last, last.parent);
        parent->start = last.start < parent->start ? last.start : parent->start;
        parent->size += last.size;
    }
    p->now = earlier;
}

void partition_free(partition *doomed)
{
    free(doomed->order);
    free(doomed->places);
    free(doomed->classes);
    free(doomed->touches);
    *doomed = (partition){0};
}
