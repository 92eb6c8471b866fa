#include "update/tokens.h"

#include "base/text.h"

#include <raptor2.h>
#include <stdlib.h>

enum {
    QUOTED_MAX_SIZE = 60,
    LAST_CODE = 0x10ffff,
    FIRST_SURROGATE = 0xd800,
    LAST_SURROGATE = 0xdfff,
};

token token_next(const char **cursor)
{
    token t;
    do
        t = lexer_next_standard(cursor);
    while (t.kind == TOKEN_BAD && t.text.data[0] == '#');
    return t;
}

/// The code point of the \u or \U escape that `text` starts with. Gives the escape's size, or 0.
static size_t escape_read(span text, uint32_t *code)
{
    size_t count = span_starts_with(text, span_of("\\u"))   ? 4
                   : span_starts_with(text, span_of("\\U")) ? 8
                                                            : 0;
    char digits[9] = "";
    if (!count || text.size < count + 2)
        return 0;
    memcpy(digits, text.data + 2, count);
    *code = (uint32_t)strtoul(digits, NULL, 16);
    return strspn(digits, "0123456789abcdefABCDEF") == count ? count + 2 : 0;
}

bool has_ascii_escape(const char *text)
{
    uint32_t code;
    for (const char *p = text; (p = strchr(p, '\\')); p++)
        if (escape_read((span){p, strnlen(p, sizeof "\\U00000000")}, &code) && code < 0x80)
            return true;
    return false;
}

span string_content(token t)
{
    size_t quotes = t.text.size > 2 && t.text.data[1] == t.text.data[0] ? 3 : 1;
    return (span){t.text.data + quotes, t.text.size - 2 * quotes};
}

int quoted_size(span text)
{
    size_t size = 0;
    for (size_t step = 1; step && size < text.size && size < QUOTED_MAX_SIZE; size += step)
        step = (unsigned char)text.data[size] < ' ' ? 0 : utf8_size(span_from(text, size));
    return (int)size;
}

/// The size of the escape that `text` starts with, if a token of this kind may hold it; else 0.
static size_t escape_size(span text, token_kind kind)
{
    uint32_t code;
    size_t size = escape_read(text, &code);
    if (kind == TOKEN_NAME)
        return 2; // the lexer has checked it
    if (!size)
        return kind == TOKEN_STRING && text.size > 1 && strchr("tbnrf\"'\\", text.data[1]) ? 2 : 0;
    if (!code || code > LAST_CODE || (code >= FIRST_SURROGATE && code <= LAST_SURROGATE))
        return 0;
    bool breaks_iri = code <= ' ' || (code < 0x80 && strchr("<>\"{}|^`\\", (int)code));
    return kind == TOKEN_IRI && breaks_iri ? 0 : size;
}

rdfcache_status token_check(token t, problem *why)
{
    if (t.kind == TOKEN_BAD) {
        span rest = {t.text.data, strnlen(t.text.data, QUOTED_MAX_SIZE)};
        return FAIL(why, RDFCACHE_INVALID, "syntax error at '%.*s'", quoted_size(rest), rest.data);
    }
    if (t.kind == TOKEN_LANGUAGE && t.text.size > UINT8_MAX)
        return FAIL(why, RDFCACHE_INVALID, "a language tag is over 255 bytes");
    for (span rest = t.text; rest.size;) {
        bool is_escape = rest.data[0] == '\\';
        size_t size = is_escape             ? escape_size(rest, t.kind)
                      : rest.data[0] & 0x80 ? utf8_size(rest)
                                            : 1;
        if (!size && is_escape)
            return FAIL(why, RDFCACHE_INVALID, "the escape at '%.*s' is not allowed there",
                        quoted_size(rest), rest.data);
        if (!size)
            return FAIL(why, RDFCACHE_INVALID, "the text is not UTF-8 after '%.*s'",
                        quoted_size(t.text), t.text.data);
        rest = span_from(rest, size);
    }
    return RDFCACHE_OK;
}

void escapes_decode(span text, buffer *out)
{
    for (const char *mark; text.size && (mark = memchr(text.data, '\\', text.size));) {
        buffer_add(out, text.data, (size_t)(mark - text.data));
        text = span_from(text, (size_t)(mark - text.data));
        uint32_t code;
        unsigned char bytes[8];
        size_t size = escape_read(text, &code);
        int count = size ? raptor_unicode_utf8_string_put_char(code, bytes, sizeof bytes) : 0;
        out->failed |= count < 0;
        if (count > 0)
            buffer_add(out, bytes, (size_t)count);
        bool is_backslash = span_starts_with(text, span_of("\\\\"));
        if (is_backslash)
            buffer_add_byte(out, '\\');
        text = span_from(text, size ? size : 1U + is_backslash);
    }
    buffer_add_span(out, text);
}
