/// Redland's options as text, which is the only public way to list their names.
#ifndef RDFCACHE_BASE_OPTIONS_TEXT_H
#define RDFCACHE_BASE_OPTIONS_TEXT_H

#include <redland.h>

/// Gives `name='value', ...` without the `ignored` names, which end with NULL and may be NULL.
/// The caller releases it with `librdf_free_memory`. NULL if memory ran out.
static inline char *options_text(librdf_hash *given, const char *const *ignored)
{
    // With nothing to print, Redland returns a string that it has not terminated.
    if (librdf_hash_put_strings(given, "_", ""))
        return NULL;
    char *text = librdf_hash_to_string(given, (const char **)ignored);
    librdf_free_memory(librdf_hash_get_del(given, "_"));
    return text;
}

#endif
