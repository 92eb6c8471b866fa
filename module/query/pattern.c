#include "query/pattern.h"

#include <stdlib.h>

void plan_write(buffer *out, const plan *source)
{
    buffer_add_byte(out, (int)source->flags);
    buffer_add_number(out, source->count);
    buffer_add_number(out, source->graph_count);
    for (size_t i = 0; i < source->count; i++) {
        const pattern *p = &source->patterns[i];
        for (int place = SUBJECT; place <= GRAPH; place++)
            term_write(out, &p->terms[place]);
        buffer_add_number(out, p->companions);
        buffer_add_number(out, p->single_in);
        buffer_add_number(out, p->before);
        buffer_add_byte(out, p->joins_on_object);
    }
    for (size_t i = 0; i < source->graph_count; i++)
        term_write(out, &source->graphs[i]);
}

static void read_pattern(reader *in, size_t count, pattern *p)
{
    for (int place = SUBJECT; place <= GRAPH; place++) {
        term *t = &p->terms[place];
        *t = term_read(in);
        p->hashes[place] = t->kind == TERM_NONE || t->kind == TERM_VARIABLE ? 0 : term_hash(t);
    }
    p->companions = read_number(in);
    p->single_in = read_number(in);
    p->before = read_number(in);
    p->joins_on_object = read_byte(in) != 0;
    if (count < PLAN_MAX_JOINED && (p->companions | p->single_in | p->before) >> count)
        in->failed = true;
}

bool plan_read(reader *in, plan *out)
{
    *out = (plan){.flags = read_byte(in)};
    uint64_t count = read_number(in);
    uint64_t graph_count = read_number(in);
    if (count > in->rest.size || graph_count > in->rest.size)
        in->failed = true;
    if (in->failed)
        return false;
    out->patterns = malloc((count + 1) * sizeof *out->patterns);
    out->graphs = malloc((graph_count + 1) * sizeof *out->graphs);
    if (!out->patterns || !out->graphs)
        in->failed = true;
    for (; out->count < count && !in->failed; out->count++)
        read_pattern(in, count, &out->patterns[out->count]);
    for (; out->graph_count < graph_count && !in->failed; out->graph_count++)
        out->graphs[out->graph_count] = term_read(in);
    return !in->failed;
}

bool plan_may_need_order(const plan *p)
{
    bool may = p->flags & PLAN_NEEDS_ORDER;
    for (size_t i = 0; i < p->count; i++)
        may |= p->patterns[i].single_in != 0;
    return may;
}

void plan_free(plan *doomed)
{
    free(doomed->patterns);
    free(doomed->graphs);
    *doomed = (plan){0};
}

void quad_print(buffer *out, const term terms[4])
{
    for (int place = SUBJECT; place <= OBJECT; place++) {
        if (place != SUBJECT)
            buffer_add_byte(out, ' ');
        term_print(out, &terms[place]);
    }
    if (terms[GRAPH].kind == TERM_VARIABLE) {
        buffer_printf(out, " in any named graph");
    } else if (terms[GRAPH].kind != TERM_NONE) {
        buffer_printf(out, " in ");
        term_print(out, &terms[GRAPH]);
    }
}
