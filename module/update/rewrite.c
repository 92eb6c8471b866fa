#include "update/rewrite.h"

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

static void copy_values(const char **cursor, buffer *out)
{
    if (peek(*cursor).kind != TOKEN_VARIABLE)
        return;
    copy_value(cursor, out);
    if (!token_is_symbol(copy_token(cursor, out), '{'))
        return;
    while (peek(*cursor).kind != TOKEN_END && peek(*cursor).kind != TOKEN_SYMBOL)
        copy_value(cursor, out);
}

/// Counts a string that only this term has. REPLACE joins its two parts, since CONCAT cannot.
static void copy_count(const char **cursor, buffer *out)
{
    static const char key[] =
        "(DISTINCT STR(REPLACE(REPLACE('! &', '!', IF(isLiteral($), IF(LANG($) = '', "
        "ENCODE_FOR_URI(STR(DATATYPE($))), ENCODE_FOR_URI(LANG($))), IF(isBlank($), '#', '<'))), "
        "'&', ENCODE_FOR_URI(STR($)))))";
    const char *rest = *cursor;
    if (!token_is_symbol(token_next(&rest), '(') || !token_is_word(token_next(&rest), "DISTINCT"))
        return;
    token variable = token_next(&rest);
    if (variable.kind != TOKEN_VARIABLE || !token_is_symbol(token_next(&rest), ')'))
        return;
    for (const char *p = key; *p; p++) {
        buffer_add_byte(out, *p == '$' ? '?' : *p);
        if (*p == '$')
            buffer_add_span(out, variable.text);
    }
    *cursor = rest;
}

void rewrite_for_rasqal(const char *text, buffer *out)
{
    for (token t; (t = copy_token(&text, out)).kind != TOKEN_END;) {
        if (token_is_word(t, "VALUES"))
            copy_values(&text, out);
        else if (token_is_word(t, "COUNT"))
            copy_count(&text, out);
    }
}
