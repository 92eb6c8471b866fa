#include "stream/window.h"

#include "result/grid.h"

enum {
    MAX_TAG_BYTES = 1024
};

static uint64_t later(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static void note_waiting(window *w, const event *e, bool is_first)
{
    if (is_first || e->time < w->oldest_waiting)
        w->oldest_waiting = e->time;
}

bool window_add(window *w, uint64_t time, librdf_statement *triple)
{
    uint64_t slide = window_slide_of(w, time);
    w->late += slide < w->first_open;
    w->out_of_order += slide >= w->first_open && time < w->newest;
    w->newest = later(w->newest, time);
    if (time + w->range <= later(slide, w->first_open))
        return true;
    event e = {.time = time};
    if (!buffer_reserve(&w->waiting, sizeof e)) {
        w->waiting.failed = false;
        return false;
    }
    e.triple = librdf_new_statement_from_nodes(w->world, librdf_new_node_from_node(triple->subject),
                                               librdf_new_node_from_node(triple->predicate),
                                               librdf_new_node_from_node(triple->object));
    if (e.triple) {
        note_waiting(w, &e, !w->waiting.size);
        buffer_add(&w->waiting, &e, sizeof e);
    }
    return e.triple != NULL;
}

bool window_find_due(window *w, uint64_t until, uint64_t *time)
{
    bool holds_some = table_size(&w->held) && w->newest_held + w->range > w->first_open;
    *time = later(w->first_open, holds_some ? 0 : window_slide_of(w, w->oldest_waiting));
    if ((holds_some || w->waiting.size) && *time < until)
        return true;
    w->first_open = later(w->first_open, window_slide_of(w, until));
    return false;
}

static digest id_of(const librdf_statement *triple)
{
    term terms[] = {term_of_node(triple->subject), term_of_node(triple->predicate),
                    term_of_node(triple->object)};
    digest cells[] = {cell_digest(&terms[0]), cell_digest(&terms[1]), cell_digest(&terms[2])};
    return digest_of(BYTES_OF(cells));
}

static bool rebuild(window *w)
{
    librdf_free_model(w->model);
    bool is_whole = (w->model = plain_model(w->world, w->kind)) != NULL;
    for (event *e = table_oldest(&w->held, &(digest){0}); is_whole && e; e = table_next(e))
        is_whole = librdf_model_add_statement(w->model, e->triple) == 0;
    return is_whole;
}

/// `trees` takes two tags for equal if one begins with the other.
static bool may_be_confused(window *w, span tag)
{
    for (size_t at = 0; at < w->tags.size; at += strlen(w->tags.data + at) + 1) {
        span seen = span_of(w->tags.data + at);
        if (span_starts_with(seen, tag) || span_starts_with(tag, seen))
            return seen.size != tag.size;
    }
    buffer_add_span(&w->tags, tag);
    buffer_add_byte(&w->tags, 0);
    return w->query_has_tags || w->tags.failed || w->tags.size > MAX_TAG_BYTES;
}

/// Takes the triple. One that is there already stays for longer.
static bool hold(window *w, event *e)
{
    e->id = id_of(e->triple);
    w->newest_held = later(w->newest_held, e->time);
    event *known = table_find(&w->held, e->id);
    event *added = known ? NULL : table_add(&w->held, e->id, sizeof *added);
    if (known)
        known->time = later(known->time, e->time);
    if (!added) {
        librdf_free_statement(e->triple);
        return known != NULL;
    }
    *added = *e;
    span tag = term_of_node(e->triple->object).language;
    if (w->kind != PLAIN_EXACT && tag.size && may_be_confused(w, tag)) {
        w->kind = PLAIN_EXACT;
        return rebuild(w);
    }
    return librdf_model_add_statement(w->model, e->triple) == 0;
}

static void release(window *w, event *e)
{
    librdf_free_statement(e->triple);
    table_remove(&w->held, e->id);
}

bool window_close(window *w, uint64_t time)
{
    w->first_open = time + w->step;
    bool is_whole = w->model || rebuild(w);
    event *waiting = (event *)w->waiting.data;
    size_t kept = 0;
    for (size_t i = 0; i < w->waiting.size / sizeof *waiting; i++) {
        if (waiting[i].time <= time && is_whole) {
            is_whole = hold(w, &waiting[i]);
        } else {
            note_waiting(w, &waiting[i], !kept);
            waiting[kept++] = waiting[i];
        }
    }
    w->waiting.size = kept * sizeof *waiting;
    for (event *e = table_oldest(&w->held, &(digest){0}), *next; is_whole && e; e = next) {
        next = table_next(e);
        if (e->time + w->range <= time) {
            is_whole = librdf_model_remove_statement(w->model, e->triple) == 0;
            release(w, e);
        }
    }
    if (!is_whole) {
        librdf_free_model(w->model);
        w->model = NULL;
    }
    return is_whole;
}

void window_free(window *doomed)
{
    librdf_free_model(doomed->model);
    for (event *e; (e = table_oldest(&doomed->held, &(digest){0}));)
        release(doomed, e);
    for (size_t i = 0; i < doomed->waiting.size / sizeof(event); i++)
        librdf_free_statement(((event *)doomed->waiting.data)[i].triple);
    buffer_free(&doomed->waiting);
    buffer_free(&doomed->tags);
    table_free(&doomed->held);
}
