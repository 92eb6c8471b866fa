#include "query/survey.h"

#include "query/dialect.h"
#include "query/keywords.h"

#include <limits.h>
#include <stdlib.h>

/// The tokens, with the two before each and the depth of its brackets.
typedef struct {
    const char *cursor;
    token now, last, before_last;
    long depth;
} walk;

static bool step(walk *w)
{
    w->before_last = w->last;
    w->last = w->now;
    w->now = lexer_next_standard(&w->cursor);
    w->depth += token_is_one_of(w->last, "({[");
    w->depth -= w->depth > 0 && token_is_one_of(w->now, ")}]");
    return w->now.kind != TOKEN_END;
}

/// Whether this token is the number of the outermost LIMIT or OFFSET.
static bool is_at_slice(const walk *w)
{
    return w->depth == 0 && w->now.kind == TOKEN_NUMBER &&
           strspn(w->now.text.data, "0123456789") == w->now.text.size &&
           (token_is_word(w->last, "LIMIT") || token_is_word(w->last, "OFFSET"));
}

static bool is_update(token t)
{
    const keyword *word = t.kind == TOKEN_WORD ? keyword_find(t.text) : NULL;
    return (word && (word->traits & KEYWORD_UPDATE)) || token_is_word(t, "MODIFY");
}

static query_form form_of(token t)
{
    if (token_is_word(t, "SELECT"))
        return FORM_SELECT;
    if (token_is_word(t, "ASK"))
        return FORM_ASK;
    if (token_is_word(t, "CONSTRUCT") || token_is_word(t, "DESCRIBE"))
        return FORM_GRAPH;
    return is_update(t) ? FORM_UPDATE : FORM_UNKNOWN;
}

static void note_outermost(const walk *w, bool is_misread, remote_shape *shape)
{
    // Virtuoso runs an update that follows a query. But a stray word may be part of a string.
    if (shape->form == FORM_UNKNOWN || (!is_misread && is_update(w->now)))
        shape->form = form_of(w->now);
    shape->is_ordered |= token_is_word(w->last, "ORDER") && token_is_word(w->now, "BY");
    shape->is_distinct |= token_is_word(w->last, "SELECT") &&
                          (token_is_word(w->now, "DISTINCT") || token_is_word(w->now, "REDUCED"));
}

/// The name at this point, if any, that keeps the query from being cached.
static span obstacle_at(const walk *w)
{
    const keyword *word = w->now.kind == TOKEN_WORD ? keyword_find(w->now.text) : NULL;
    if (is_update(w->now) ||
        (word && (word->traits & KEYWORD_VOLATILE) && !token_is_word(w->now, "SERVICE")))
        return w->now.text;
    bool follows_name = token_is_iri_or_name(w->last) || w->last.kind == TOKEN_WORD;
    if (follows_name && token_is_symbol(w->now, '(') && dialect_is_volatile(w->last.text))
        return w->last.text;
    // Under another prefix, Virtuoso's functions would not be known for what they are.
    if (token_is_word(w->before_last, "PREFIX") && dialect_is_sql(w->now.text) &&
        !dialect_is_sql(w->last.text))
        return w->now.text;
    return span_of(NULL);
}

/// An escape that stands for an ASCII letter, and so may be part of a keyword.
static span find_escaped_letter(const char *text)
{
    for (const char *p = text; (p = strchr(p, '\\')); p++) {
        if (p[1] != 'u' && p[1] != 'U')
            continue;
        char digits[9] = "";
        size_t size = strnlen(p + 2, p[1] == 'u' ? 4 : 8);
        memcpy(digits, p + 2, size);
        unsigned long folded = strtoul(digits, NULL, 16) | 0x20;
        if (folded >= 'a' && folded <= 'z')
            return (span){p, size + 2};
    }
    return span_of(NULL);
}

rdfcache_status survey_query(const char *text, remote_shape *shape, query_slice *slice,
                             problem *why)
{
    *shape = (remote_shape){FORM_UNKNOWN, false, false};
    *slice = (query_slice){-1, -1};
    span obstacle = span_of(NULL);
    bool is_misread = false;
    for (walk w = {.cursor = text}; step(&w);) {
        is_misread |= w.now.kind == TOKEN_BAD;
        if (w.depth == 0 && w.now.kind == TOKEN_WORD)
            note_outermost(&w, is_misread, shape);
        if (is_at_slice(&w)) {
            long value = strtol(w.now.text.data, NULL, 10);
            *(token_is_word(w.last, "LIMIT") ? &slice->limit : &slice->offset) =
                value < INT_MAX ? (int)value : INT_MAX;
        }
        obstacle = obstacle.size ? obstacle : obstacle_at(&w);
    }
    if (!obstacle.size && (is_misread || lexer_sees_escapes(text))) {
        obstacle = dialect_find_volatile(text);
        obstacle = obstacle.size ? obstacle : find_escaped_letter(text);
    }
    if (shape->form == FORM_UPDATE)
        return FAIL(why, RDFCACHE_UNCACHEABLE, "it is an update, not a query");
    if (shape->form == FORM_UNKNOWN)
        return FAIL(why, RDFCACHE_UNCACHEABLE, "it is no SELECT, ASK, CONSTRUCT or DESCRIBE");
    if (obstacle.size)
        return FAIL(why, RDFCACHE_UNCACHEABLE, "with %.*s it may give another answer each time",
                    obstacle.size < 100 ? (int)obstacle.size : 100, obstacle.data);
    return RDFCACHE_OK;
}

void remote_slice(const char *text, query_slice slice, buffer *out)
{
    const char *copied = text;
    walk w = {.cursor = text};
    // The slice comes last but for a closing block of values.
    while (step(&w) && !(w.depth == 0 &&
                         (token_is_word(w.now, "VALUES") || token_is_word(w.now, "BINDINGS")))) {
        if (is_at_slice(&w)) {
            buffer_add(out, copied, (size_t)(w.last.text.data - copied));
            copied = w.cursor;
        }
    }
    buffer_add(out, copied, (size_t)(w.now.text.data - copied));
    // Each on a line of its own, since the text may end in a comment.
    if (slice.limit >= 0)
        buffer_printf(out, "\nLIMIT %d\n", slice.limit);
    if (slice.offset >= 0)
        buffer_printf(out, "%sOFFSET %d\n", slice.limit < 0 ? "\n" : "", slice.offset);
    buffer_add_span(out, span_of(w.now.text.data));
}
