#include "redland/readers.h"

#include "redland/upkeep.h"

static librdf_statement *same_statement(librdf_stream *stream, void *data, librdf_statement *each)
{
    (void)stream;
    (void)data;
    return each;
}

static void *same_node(librdf_iterator *iterator, void *data, void *each)
{
    (void)iterator;
    (void)data;
    return each;
}

/// rasqal's own streams are counted with its results, since it leaks some.
static bool enter(cache *c)
{
    if (!c->upkeep || !c->upkeep->has_mirrors || c->evaluating)
        return false;
    c->readers++;
    librdf_storage_add_reference(c->storage);
    return true;
}

static void leave(void *data)
{
    cache *c = data;
    c->readers--;
    librdf_free_storage(c->storage);
}

librdf_stream *readers_count_stream(cache *c, librdf_stream *stream)
{
    if (!stream || !enter(c) || librdf_stream_add_map(stream, same_statement, leave, c) == 0)
        return stream;
    librdf_free_stream(stream);
    return NULL;
}

librdf_iterator *readers_count_iterator(cache *c, librdf_iterator *iterator)
{
    if (!iterator || !enter(c) || librdf_iterator_add_map(iterator, same_node, leave, c) == 0)
        return iterator;
    librdf_free_iterator(iterator);
    return NULL;
}
