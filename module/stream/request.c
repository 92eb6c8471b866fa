#include "stream/request.h"

#include "query/dialect.h"
#include "query/prefixes.h"

static bool holds(span text, const char *part)
{
    return text.size && memmem(text.data, text.size, part, strlen(part));
}

static bool is_writable_iri(span iri)
{
    for (size_t i = 0; i < iri.size; i++)
        if ((unsigned char)iri.data[i] <= ' ' || strchr("<>\"{}|^`\\", iri.data[i]))
            return false;
    // A parser resolves the steps "." and "..".
    for (const char *p = iri.size ? strstr(iri.data, "/.") : NULL; p; p = strstr(p + 1, "/."))
        if (strchr("/?#", p[p[2] == '.' ? 3 : 2]))
            return false;
    return iri.size && memchr(iri.data, ':', iri.size) && !dialect_is_magic(iri);
}

/// The standard decodes \u before it cuts tokens, even after a backslash that is escaped.
static bool is_writable_literal(const term *value)
{
    static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-";
    span text = value->text, tag = value->language;
    return value->number != LITERAL_IN_DOUBT && !holds(text, "\\u") && !holds(text, "\\U") &&
           (!text.size || strlen(text.data) == text.size) &&
           (!tag.size || strspn(tag.data, letters) == tag.size) &&
           (!value->datatype.size || is_writable_iri(value->datatype));
}

key_verdict request_judge(const rsp_part *part, const term *const *values)
{
    key_verdict verdict = KEYS_WRITTEN;
    for (size_t i = 0; i < RSP_MAX_VARIABLES; i++) {
        const term *value = set_has(part->keys, i) ? values[i] : NULL;
        if (!value)
            continue;
        if (value->kind == TERM_LITERAL && set_has(part->iris, i))
            return KEYS_MATCH_NOTHING;
        if (value->kind == TERM_BLANK)
            verdict = KEYS_BLANK;
        else if (!verdict && !(value->kind == TERM_URI && is_writable_iri(value->text)) &&
                 !(value->kind == TERM_LITERAL && is_writable_literal(value)))
            verdict = KEYS_UNWRITABLE;
    }
    return verdict;
}

static void write_term(const term *value, buffer *out)
{
    if (value->kind == TERM_URI) {
        buffer_printf(out, " <%s> ", value->text.data);
        return;
    }
    buffer_add_span(out, span_of(" \""));
    for (size_t i = 0; i < value->text.size; i++) {
        char c = value->text.data[i];
        if (strchr("\"\\\n\r", c))
            buffer_add_byte(out, '\\');
        buffer_add_byte(out, c == '\n' ? 'n' : c == '\r' ? 'r' : c);
    }
    if (value->language.size)
        buffer_printf(out, "\"@%s ", value->language.data);
    else if (value->datatype.size)
        buffer_printf(out, "\"^^<%s> ", value->datatype.data);
    else
        buffer_add_span(out, span_of("\" "));
}

void request_write(const rsp_query *query, const rsp_part *part, const term *const *values,
                   buffer *out)
{
    variable_set asked = part->bound & ~part->keys;
    buffer_printf(out, "%s%s", query->prologue.data, asked ? "SELECT" : "ASK");
    rsp_write_variables(query, asked, out);
    buffer_add_span(out, span_of(" WHERE {"));
    const char *copied = part->text.data, *cursor = copied;
    for (token t; (t = lexer_next_standard(&cursor)).kind != TOKEN_END;) {
        size_t index = t.kind == TOKEN_VARIABLE ? rsp_find(query, t.text) : RSP_MAX_VARIABLES;
        if (index == RSP_MAX_VARIABLES || !set_has(part->keys, index))
            continue;
        buffer_add(out, copied, (size_t)(t.text.data - 1 - copied));
        write_term(values[index], out);
        copied = cursor;
    }
    buffer_printf(out, "%s}", copied);
}
