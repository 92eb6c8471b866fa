#include "redland/readers.h"

#include "redland/upkeep.h"

#include <stdlib.h>

typedef struct {
    cache *cache; ///< NULL once it is no longer counted
    librdf_stream *stream;
    librdf_iterator *iterator;
} counted;

/// A binding may keep a stream long after its end.
static int note_end(counted *r, int is_end)
{
    cache *c = is_end ? r->cache : NULL;
    if (c) {
        r->cache = NULL;
        c->readers--;
        librdf_free_storage(c->storage);
    }
    return is_end;
}

static int is_end(void *data)
{
    counted *r = data;
    return note_end(r, r->stream ? librdf_stream_end(r->stream) : librdf_iterator_end(r->iterator));
}

static int next(void *data)
{
    counted *r = data;
    return note_end(r,
                    r->stream ? librdf_stream_next(r->stream) : librdf_iterator_next(r->iterator));
}

static void *get_from_stream(void *data, int what)
{
    return stream_pass_on(((counted *)data)->stream, what);
}

static void *get_from_iterator(void *data, int what)
{
    librdf_iterator *iterator = ((counted *)data)->iterator;
    return what == LIBRDF_ITERATOR_GET_METHOD_GET_OBJECT ? librdf_iterator_get_object(iterator)
                                                         : librdf_iterator_get_context(iterator);
}

static void release(void *data)
{
    counted *r = data;
    librdf_free_stream(r->stream);
    librdf_free_iterator(r->iterator);
    (void)note_end(r, true);
    free(r);
}

bool readers_are_counted(const cache *c)
{
    return c->upkeep && c->upkeep->has_mirrors;
}

/// Takes ownership of the one of the two that is given.
static void *wrap(cache *c, librdf_stream *stream, librdf_iterator *iterator)
{
    counted *r = malloc(sizeof *r);
    if (!r) {
        librdf_free_stream(stream);
        librdf_free_iterator(iterator);
        return NULL;
    }
    *r = (counted){c, stream, iterator};
    c->readers++;
    librdf_storage_add_reference(c->storage);
    void *made =
        stream ? (void *)librdf_new_stream(c->world, r, is_end, next, get_from_stream, release)
               : librdf_new_iterator(c->world, r, is_end, next, get_from_iterator, release);
    if (!made)
        release(r);
    return made;
}

// rasqal's own streams are counted with its results, since it leaks some.

librdf_stream *readers_count_stream(cache *c, librdf_stream *stream)
{
    return stream && readers_are_counted(c) && !c->evaluating ? wrap(c, stream, NULL) : stream;
}

librdf_iterator *readers_count_iterator(cache *c, librdf_iterator *iterator)
{
    return iterator && readers_are_counted(c) && !c->evaluating ? wrap(c, NULL, iterator)
                                                                : iterator;
}
