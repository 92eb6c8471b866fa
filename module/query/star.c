// A function here returns false at the first thing that it is not sure of.

#include "query/star.h"

#include "query/dialect.h"
#include "query/prefixes.h"
#include "query/vocabulary.h"

#include <stdlib.h>

typedef struct {
    const char *cursor;
    token now;
    buffer prefixes;
    star *out;
} star_reader;

static bool skip_if(star_reader *r, bool is_wanted)
{
    if (is_wanted)
        r->now = lexer_next_standard(&r->cursor);
    return is_wanted;
}

static bool skip_symbol(star_reader *r, char symbol)
{
    return skip_if(r, token_is_symbol(r->now, symbol));
}

static bool skip_word(star_reader *r, const char *name)
{
    return skip_if(r, token_is_word(r->now, name));
}

static bool read_iri(star_reader *r, buffer *out)
{
    span local = span_of(NULL), start = r->now.text;
    if (r->now.kind == TOKEN_NAME) {
        const prefix *declared = prefixes_find(&r->prefixes, r->now.text, &local);
        if (!declared || !declared->joins_plainly)
            return false;
        start = declared->iri;
    }
    buffer_add_span(out, start);
    buffer_add_span(out, local);
    span iri = span_of(buffer_text(out));
    return skip_if(r,
                   token_is_iri_or_name(r->now) && dialect_is_sure(iri) && !dialect_is_magic(iri));
}

/// False if no pattern so far has the variable.
static bool find_variable(const star *s, span name, size_t *arm, size_t *part)
{
    for (*arm = 0; *arm < s->arm_count; ++*arm)
        for (*part = 0; *part < 2; ++*part)
            if (span_equal(s->arms[*arm].parts[*part].variable, name))
                return true;
    return false;
}

static bool read_part(star_reader *r, star_part *out)
{
    size_t arm, part;
    if (r->now.kind != TOKEN_VARIABLE)
        return read_iri(r, &out->iri);
    bool is_new = !find_variable(r->out, r->now.text, &arm, &part);
    out->variable = r->now.text;
    return skip_if(r, is_new);
}

static bool read_arm(star_reader *r, bool is_optional)
{
    star *s = r->out;
    if (s->arm_count == STAR_MAX_ARMS)
        return false;
    star_arm *arm = &s->arms[s->arm_count++];
    arm->is_optional = is_optional;
    if (skip_if(r, r->now.kind == TOKEN_WORD && span_equal(r->now.text, span_of("a"))))
        buffer_printf(&arm->parts[0].iri, RDF_TYPE);
    else if (!read_part(r, &arm->parts[0]))
        return false;
    return !arm->parts[0].iri.failed && read_part(r, &arm->parts[1]);
}

static bool read_subject(star_reader *r)
{
    buffer *subject = &r->out->subject, again = {0};
    if (!subject->size)
        return read_iri(r, subject);
    bool is_same = read_iri(r, &again) && span_equal(buffer_span(&again), buffer_span(subject));
    buffer_free(&again);
    return is_same;
}

/// A short string of lower-case letters, on which endpoints do not differ.
static bool read_tag(star_reader *r, span *out)
{
    span text = r->now.text;
    if (r->now.kind != TOKEN_STRING || text.size < 3)
        return false;
    *out = (span){text.data + 1, text.size - 2};
    return skip_if(r, strspn(out->data, "abcdefghijklmnopqrstuvwxyz") == out->size);
}

/// lang(?x) = "en" or langMatches(lang(?x), "en"), on the object of an arm from `first` on.
static bool read_filter(star_reader *r, size_t first, bool is_optional)
{
    bool has_brackets = skip_symbol(r, '('), matches = skip_word(r, "LANGMATCHES");
    size_t index = 0, part = 0;
    span tag = span_of(NULL);
    if ((matches ? !skip_symbol(r, '(') : !has_brackets) || !skip_word(r, "LANG") ||
        !skip_symbol(r, '(') ||
        !skip_if(r, r->now.kind == TOKEN_VARIABLE &&
                        find_variable(r->out, r->now.text, &index, &part)) ||
        !skip_symbol(r, ')') || !skip_symbol(r, matches ? ',' : '=') || !read_tag(r, &tag) ||
        (matches && !skip_symbol(r, ')')) || (has_brackets && !skip_symbol(r, ')')))
        return false;
    star_arm *arm = &r->out->arms[index];
    if (index < first || part != 1 || arm->is_optional != is_optional || arm->language.size)
        return false;
    arm->language = tag;
    arm->takes_subtags = matches;
    return true;
}

static bool read_optional(star_reader *r)
{
    size_t own = r->out->arm_count;
    if (!own || !skip_symbol(r, '{') || !read_subject(r) || !read_arm(r, true))
        return false;
    (void)skip_symbol(r, '.');
    if (skip_word(r, "FILTER") && !read_filter(r, own, true))
        return false;
    (void)skip_symbol(r, '.');
    return skip_symbol(r, '}');
}

static bool read_triples(star_reader *r)
{
    if (!read_subject(r) || !read_arm(r, false))
        return false;
    while (skip_symbol(r, ';'))
        if (!token_is_one_of(r->now, ".}") && !read_arm(r, false))
            return false;
    return token_is_one_of(r->now, ".}") || r->now.kind == TOKEN_WORD;
}

static bool read_group(star_reader *r)
{
    (void)skip_word(r, "WHERE");
    bool ok = skip_symbol(r, '{');
    while (ok && !skip_symbol(r, '}')) {
        ok = skip_word(r, "OPTIONAL") ? read_optional(r)
             : skip_word(r, "FILTER") ? read_filter(r, 0, false)
                                      : read_triples(r);
        (void)skip_symbol(r, '.');
    }
    return ok && r->out->arm_count;
}

static bool add_column(star *s, span name)
{
    size_t arm, part;
    if (!find_variable(s, name, &arm, &part))
        return false;
    for (size_t i = 0; i < s->column_count; i++)
        if (s->columns[i].arm == arm && s->columns[i].part == part)
            return false;
    s->columns[s->column_count].arm = arm;
    s->columns[s->column_count++].part = part;
    return true;
}

static bool read_select(star_reader *r)
{
    star *s = r->out;
    span names[2 * STAR_MAX_ARMS];
    size_t count = 0;
    s->is_distinct = skip_word(r, "DISTINCT");
    bool wants_all = skip_symbol(r, '*');
    while (!wants_all && r->now.kind == TOKEN_VARIABLE && count < COUNT_OF(names)) {
        names[count++] = r->now.text;
        (void)skip_if(r, true);
    }
    bool ok = read_group(r);
    for (size_t i = 0; wants_all && i < 2 * s->arm_count; i++)
        if (s->arms[i / 2].parts[i % 2].variable.size)
            names[count++] = s->arms[i / 2].parts[i % 2].variable;
    for (size_t i = 0; ok && i < count; i++)
        ok = add_column(s, names[i]);
    if (ok && skip_word(r, "LIMIT")) {
        span number = r->now.text;
        s->limit = strtoll(number.data, NULL, 10);
        ok = skip_if(r, number.size < 10 && strspn(number.data, "0123456789") == number.size &&
                            s->limit > 0);
    }
    return ok && count;
}

bool star_read(const char *text, star *out)
{
    *out = (star){.limit = -1};
    star_reader r = {.cursor = text, .out = out};
    bool ok = !lexer_sees_escapes(text) && skip_if(&r, true);
    while (ok && token_is_word(r.now, "PREFIX"))
        ok = skip_if(&r, dialect_read_prefix(&r.cursor, &r.prefixes));
    out->is_ask = ok && skip_word(&r, "ASK");
    ok = ok && (out->is_ask ? read_group(&r) : skip_word(&r, "SELECT") && read_select(&r)) &&
         r.now.kind == TOKEN_END && !r.prefixes.failed;
    buffer_free(&r.prefixes);
    return ok;
}

void star_free(star *doomed)
{
    buffer_free(&doomed->subject);
    for (size_t i = 0; i < 2 * doomed->arm_count; i++)
        buffer_free(&doomed->arms[i / 2].parts[i % 2].iri);
}

void star_write_concept(const star *s, buffer *out)
{
    buffer_printf(out, "SELECT ?p ?o WHERE { <%s> ?p ?o }", s->subject.data);
}
