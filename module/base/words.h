/// The lists and words that header values, flags and traces are made of.
#ifndef RDFCACHE_BASE_WORDS_H
#define RDFCACHE_BASE_WORDS_H

#include "base/buffer.h"

#include <strings.h>

/// Takes what comes before the first `separator`, and the separator, from `rest`.
static inline span take_until(span *rest, char separator)
{
    const char *end = rest->size ? memchr(rest->data, separator, rest->size) : NULL;
    span item = {rest->data, end ? (size_t)(end - rest->data) : rest->size};
    *rest = span_from(*rest, item.size + (end != NULL));
    return item;
}

/// The same, without the white space around it.
static inline span take_word(span *rest, char separator)
{
    return span_trim(take_until(rest, separator));
}

static inline bool same_word(span a, span b)
{
    return a.size == b.size && (!a.size || strncasecmp(a.data, b.data, a.size) == 0);
}

/// The item of a list with commas that is `word` in any case, or the empty span.
static inline span find_word(span list, span word)
{
    while (list.size) {
        span item = take_word(&list, ',');
        if (item.size && same_word(item, word))
            return item;
    }
    return (span){0};
}

#endif
