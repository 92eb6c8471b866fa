#include "update/values.h"

#include "update/tokens.h"

static token peek(const char *cursor)
{
    return token_next(&cursor);
}

/// Copies the next token with the space before it.
static token copy_token(const char **cursor, buffer *out)
{
    const char *start = *cursor;
    token t = token_next(cursor);
    buffer_add(out, start, (size_t)(*cursor - start));
    return t;
}

static void copy_value(const char **cursor, buffer *out)
{
    // Without the spaces, rasqal takes a name and a bracket for a call.
    buffer_add_span(out, span_of(" ( "));
    bool is_string = copy_token(cursor, out).kind == TOKEN_STRING;
    token next = peek(*cursor);
    int more = !is_string                             ? 0
               : next.kind == TOKEN_LANGUAGE          ? 1
               : span_equal(next.text, span_of("^^")) ? 2
                                                      : 0;
    while (more-- > 0)
        (void)copy_token(cursor, out);
    buffer_add_span(out, span_of(" )"));
}

void values_write_in_full(const char *text, buffer *out)
{
    for (token t; (t = copy_token(&text, out)).kind != TOKEN_END;) {
        if (!token_is_word(t, "VALUES") || peek(text).kind != TOKEN_VARIABLE)
            continue;
        copy_value(&text, out);
        if (!token_is_symbol(copy_token(&text, out), '{'))
            continue;
        while (peek(text).kind != TOKEN_END && peek(text).kind != TOKEN_SYMBOL)
            copy_value(&text, out);
    }
}
