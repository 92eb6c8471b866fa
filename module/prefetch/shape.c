#include "prefetch/shape.h"

#include "query/dialect.h"
#include "query/keywords.h"
#include "query/prefixes.h"
#include "query/vocabulary.h"

typedef struct {
    shape *out;
    const char *cursor;
    token last;
    buffer prefixes, form;
    buffer variables; ///< of spans
} shape_reader;

/// With the marks that the lexer leaves out.
static span as_written(token t)
{
    size_t before = t.kind == TOKEN_BLANK ? 2
                                          : t.kind == TOKEN_IRI || t.kind == TOKEN_VARIABLE ||
                                                t.kind == TOKEN_LANGUAGE;
    return (span){t.text.data - before, t.text.size + before + (t.kind == TOKEN_IRI)};
}

/// Appends the value, and gives the token that has it.
static token spell(shape_reader *r, token t)
{
    buffer *values = &r->out->values;
    span local;
    const prefix *declared =
        t.kind == TOKEN_NAME ? prefixes_find(&r->prefixes, t.text, &local) : NULL;
    if (t.kind == TOKEN_WORD && span_equal(t.text, span_of("a"))) {
        buffer_printf(values, "<" RDF_TYPE ">");
        t.kind = TOKEN_IRI;
    } else if (declared && declared->joins_plainly && !memchr(local.data, '\\', local.size)) {
        buffer_printf(values, "<%.*s%.*s>", (int)declared->iri.size, declared->iri.data,
                      (int)local.size, local.data);
        t.kind = TOKEN_IRI;
    } else {
        buffer_add_span(values, as_written(t));
        // It means something else under another declaration.
        if (declared)
            buffer_add_string(&r->form, declared->iri);
    }
    return t;
}

/// The standard decodes \u0022 before it cuts tokens, so that would end a string.
static bool escapes_ascii(span text)
{
    for (size_t i = 0; i + 5 < text.size; i++)
        if (text.data[i] == '\\' && (text.data[i + 1] | 0x20) == 'u' &&
            span_starts_with(span_from(text, i + 2), span_of("00")) &&
            (text.data[i + 1] == 'U' || text.data[i + 4] < '8'))
            return true;
    return false;
}

/// A function, a datatype or a name that the endpoint computes stays a part of the template, so
/// that filling it cannot make the query do what no reader has asked for.
static bool is_constant(const shape_reader *r, token t, span value)
{
    if (t.kind == TOKEN_STRING || t.kind == TOKEN_NUMBER || t.kind == TOKEN_LANGUAGE)
        return !escapes_ascii(value);
    const char *next = r->cursor;
    span name = t.kind == TOKEN_IRI ? (span){value.data + 1, value.size - 2} : value;
    return token_is_iri_or_name(t) && !escapes_ascii(value) && !dialect_is_magic(name) &&
           !token_is_symbol(lexer_next_standard(&next), '(') &&
           !span_equal(r->last.text, span_of("^^")) && !token_is_word(r->last, "FROM") &&
           !token_is_word(r->last, "NAMED") && !token_is_word(r->last, "BASE");
}

static size_t number_variable(shape_reader *r, span name)
{
    size_t count = r->variables.size / sizeof name, index = 0;
    while (index < count && !span_equal(((const span *)r->variables.data)[index], name))
        index++;
    if (index == count)
        buffer_add(&r->variables, &name, sizeof name);
    return index;
}

static void add_piece(shape_reader *r, token t)
{
    shape *out = r->out;
    span written = as_written(t);
    piece p = {.start = (uint32_t)(written.data - out->text.data),
               .size = (uint32_t)written.size,
               .value_at = (uint32_t)out->values.size};
    t = spell(r, t);
    if (out->values.failed)
        return;
    p.kind = t.kind;
    p.value_size = (uint32_t)out->values.size - p.value_at;
    span value = shape_value(out, &p);
    p.is_slot = shape_slot_count(out) < SHAPE_MAX_SLOTS && is_constant(r, t, value);
    out->can_be_filled &=
        t.kind != TOKEN_BAD && !token_is_word(t, "SERVICE") && !token_is_word(t, "DEFINE");

    const keyword *word = t.kind == TOKEN_WORD ? keyword_find_standard(t.text) : NULL;
    buffer_add_byte(&r->form, p.is_slot && t.kind == TOKEN_NAME ? TOKEN_IRI : (int)t.kind);
    if (t.kind == TOKEN_VARIABLE)
        buffer_add_number(&r->form, number_variable(r, t.text));
    else
        buffer_add_string(&r->form, p.is_slot ? span_of(NULL) : word ? span_of(word->name) : value);
    if (p.is_slot)
        buffer_add(&out->slots, &(uint32_t){(uint32_t)shape_piece_count(out)}, sizeof(uint32_t));
    buffer_add(&out->pieces, &p, sizeof p);
}

static bool skip_prefix(shape_reader *r, token t)
{
    const char *after = r->cursor;
    if (!token_is_word(t, "PREFIX"))
        return false;
    token name = lexer_next_standard(&after), iri = lexer_next_standard(&after);
    if (name.kind != TOKEN_NAME || iri.kind != TOKEN_IRI ||
        !prefixes_add(&r->prefixes, name.text, iri.text))
        return false;
    r->cursor = after;
    return true;
}

static bool is_whole(const shape *s)
{
    return !s->text.failed && !s->values.failed && !s->pieces.failed && !s->slots.failed;
}

bool shape_read(span text, shape *out)
{
    buffer *parts[] = {&out->text, &out->values, &out->pieces, &out->slots};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        buffer_clear(parts[i]);
    if (text.size > SHAPE_MAX_SIZE)
        return false;
    buffer_add_span(&out->text, text);
    out->can_be_filled = true;
    shape_reader r = {.out = out, .cursor = buffer_text(&out->text)};
    // A long prefix that is used often could make far more of it than the text.
    for (token t; is_whole(out) && (t = lexer_next_standard(&r.cursor)).kind != TOKEN_END;
         r.last = t, out->values.failed |= out->values.size > 4 * (size_t)SHAPE_MAX_SIZE)
        if (!skip_prefix(&r, t))
            add_piece(&r, t);
    bool is_read = is_whole(out) && !r.prefixes.failed && !r.form.failed && !r.variables.failed;
    out->id = out->template_id = digest_of(buffer_span(&r.form));
    for (size_t i = 0; is_read && i < shape_slot_count(out); i++)
        out->id = digest_add(out->id, shape_constant(out, i));
    buffer_free(&r.prefixes);
    buffer_free(&r.form);
    buffer_free(&r.variables);
    return is_read;
}

digest shape_id(digest template_id, const span *constants, size_t count)
{
    for (size_t i = 0; i < count; i++)
        template_id = digest_add(template_id, constants[i]);
    return template_id;
}

bool shape_fill(const shape *model, const span *constants, shape *out)
{
    buffer text = {0};
    size_t done = 0, slot = 0;
    for (size_t i = 0; i < shape_piece_count(model); i++) {
        const piece *p = shape_piece(model, i);
        if (!p->is_slot || span_equal(shape_value(model, p), constants[slot++]))
            continue;
        buffer_add(&text, model->text.data + done, p->start - done);
        buffer_add_span(&text, constants[slot - 1]);
        done = p->start + p->size;
    }
    buffer_add_span(&text, span_from(buffer_span(&model->text), done));
    bool is_right = model->can_be_filled && !text.failed && shape_read(buffer_span(&text), out) &&
                    digest_equal(out->id, shape_id(model->template_id, constants, slot));
    buffer_free(&text);
    return is_right;
}

void shape_free(shape *doomed)
{
    buffer_free(&doomed->text);
    buffer_free(&doomed->values);
    buffer_free(&doomed->pieces);
    buffer_free(&doomed->slots);
}
