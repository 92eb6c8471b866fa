#include "stream/rsp_reader.h"

#include "base/clock.h"
#include "base/quantity.h"

#include <stdlib.h>

void rsp_refuse(rsp_reader *r, const char *reason)
{
    int shown = (int)(r->now.text.size < 40 ? r->now.text.size : 40);
    if (!r->status && r->now.kind == TOKEN_END)
        r->status = FAIL(r->why, RDFCACHE_UNSUPPORTED, "%s, at the query's end", reason);
    else if (!r->status)
        r->status =
            FAIL(r->why, RDFCACHE_UNSUPPORTED, "%s, at '%.*s'", reason, shown, r->now.text.data);
    r->now = (token){0};
}

void rsp_next(rsp_reader *r)
{
    r->before = r->after;
    r->now = r->status ? (token){0} : lexer_next_standard(&r->after);
    if (r->now.kind == TOKEN_BAD)
        rsp_refuse(r, "this is not SPARQL");
}

static bool take_if(rsp_reader *r, bool is_so)
{
    if (is_so)
        rsp_next(r);
    return is_so;
}

bool rsp_take_word(rsp_reader *r, const char *word)
{
    return take_if(r, token_is_word(r->now, word));
}

bool rsp_take_symbol(rsp_reader *r, char symbol)
{
    return take_if(r, token_is_symbol(r->now, symbol));
}

static bool take_iri(rsp_reader *r, token *iri)
{
    *iri = r->now;
    return take_if(r, token_is_iri_or_name(*iri));
}

size_t rsp_find(const rsp_query *query, span name)
{
    for (size_t i = 0; i < query->name_count; i++)
        if (span_equal(span_of(query->names[i]), name))
            return i;
    return RSP_MAX_VARIABLES;
}

variable_set rsp_variable(rsp_reader *r)
{
    rsp_query *q = r->out;
    if (r->now.kind != TOKEN_VARIABLE)
        return 0;
    size_t index = rsp_find(q, r->now.text);
    if (index < RSP_MAX_VARIABLES)
        return 1U << index;
    if (q->name_count < RSP_MAX_VARIABLES &&
        (q->names[q->name_count] = strndup(r->now.text.data, r->now.text.size)))
        return 1U << q->name_count++;
    rsp_refuse(r,
               q->name_count < RSP_MAX_VARIABLES ? "out of memory" : "there are over 32 variables");
    return 0;
}

void rsp_write_variables(const rsp_query *query, variable_set set, buffer *out)
{
    for (size_t i = 0; i < query->name_count; i++)
        if (set_has(set, i))
            buffer_printf(out, " ?%s", query->names[i]);
}

static void read_prologue(rsp_reader *r)
{
    const char *start = r->before;
    for (token unused;
         (rsp_take_word(r, "PREFIX") && take_iri(r, &unused)) || rsp_take_word(r, "BASE");)
        if (!take_if(r, r->now.kind == TOKEN_IRI))
            rsp_refuse(r, "an IRI is expected");
    buffer_add(&r->out->prologue, start, (size_t)(r->before - start));
    buffer_add_byte(&r->out->prologue, '\n');
}

static void read_projection(rsp_reader *r)
{
    rsp_query *q = r->out;
    token unused;
    if (rsp_take_word(r, "REGISTER") &&
        !(rsp_take_word(r, "RSTREAM") && take_iri(r, &unused) && rsp_take_word(r, "AS")))
        rsp_refuse(r, "only REGISTER RSTREAM <name> AS is supported");
    if (!rsp_take_word(r, "SELECT"))
        rsp_refuse(r, "only SELECT is supported");
    q->is_distinct = rsp_take_word(r, "DISTINCT");
    if (rsp_take_symbol(r, '*'))
        return;
    for (variable_set seen = 0, one; (one = rsp_variable(r)); seen |= one, rsp_next(r))
        if (!(seen & one))
            q->columns[q->column_count++] = rsp_find(q, r->now.text);
    if (!q->column_count || token_is_symbol(r->now, '('))
        rsp_refuse(r, "SELECT takes only variables or *; compute inside WINDOW or SERVICE");
}

/// As in XML Schema, with no months or years; or as in the options.
static bool parse_span(const char *text, uint64_t *time)
{
    if (*text != 'P')
        return parse_duration(text, time) && *time > 1;
    *time = 0;
    bool is_in_day = false;
    for (text++; *text;) {
        is_in_day |= *text == 'T';
        text += *text == 'T';
        char part[24] = {0};
        size_t size = strspn(text, "0123456789.");
        uint64_t more;
        if (!size || size > sizeof part - 2 || !text[size] ||
            !strchr(is_in_day ? "HMS" : "D", text[size]))
            return false;
        memcpy(part, text, size);
        part[size] = (char)(text[size] | 0x20);
        if (!parse_duration(part, &more) || more > INT64_MAX / 8)
            return false;
        *time += more > 1 ? more : 0;
        text += size + 1;
    }
    return *time > 0;
}

static void read_span_after(rsp_reader *r, const char *word, uint64_t *time)
{
    char text[48] = {0};
    const char *start = r->after + strspn(r->after, " \t\r\n");
    size_t size = strcspn(start, " \t\r\n]");
    memcpy(text, start, size < sizeof text ? size : 0);
    if (!token_is_word(r->now, word) || !parse_span(text, time) || *time > INT64_MAX / 8)
        rsp_refuse(r, "write the window's times as in [RANGE PT4S STEP PT1S]");
    r->after = start + size;
    rsp_next(r);
}

static token read_declaration(rsp_reader *r)
{
    token name = {0}, stream;
    if (!(rsp_take_word(r, "FROM") && rsp_take_word(r, "NAMED") && rsp_take_word(r, "WINDOW") &&
          take_iri(r, &name) && rsp_take_word(r, "ON") &&
          (rsp_take_word(r, "STREAM"), take_iri(r, &stream)) && rsp_take_symbol(r, '[')))
        rsp_refuse(r, "FROM NAMED WINDOW <name> ON <stream> [RANGE ... STEP ...] is expected");
    read_span_after(r, "RANGE", &r->out->range);
    read_span_after(r, "STEP", &r->out->step);
    if (!rsp_take_symbol(r, ']'))
        rsp_refuse(r, "] is expected");
    if (token_is_word(r->now, "FROM"))
        rsp_refuse(r, "only one window is supported");
    return name;
}

static void read_window(rsp_reader *r)
{
    static const char *const refused[] = {"SELECT", "GRAPH", "SERVICE",
                                          "WINDOW", "MINUS", "EXISTS"};
    rsp_query *q = r->out;
    const char *start = r->before;
    int braces = 0, brackets = 0, terms = 0;
    bool is_expression = false, is_values = false;
    for (token last = {0}; r->now.kind != TOKEN_END; last = r->now, rsp_next(r)) {
        is_expression &= brackets || !token_is_symbol(last, ')');
        is_expression |= token_is_word(r->now, "FILTER") || token_is_word(r->now, "BIND");
        is_values = token_is_word(r->now, "VALUES") || (is_values && !token_is_symbol(last, '{'));
        braces += token_is_symbol(r->now, '{') - token_is_symbol(r->now, '}');
        brackets += token_is_symbol(r->now, '(') - token_is_symbol(r->now, ')');
        if (braces < 0)
            break;
        terms += !is_expression && !token_is_symbol(r->now, '.');
        q->window_has_join = terms > 4;
        q->window_bound |= !is_expression || token_is_word(last, "AS") ? rsp_variable(r) : 0;
        q->window_matched |= is_expression || is_values ? 0 : rsp_variable(r);
        q->window_has_tags |= r->now.kind == TOKEN_LANGUAGE || token_is_word(r->now, "STRLANG");
        for (size_t i = 0; i < COUNT_OF(refused); i++)
            if (token_is_word(r->now, refused[i]))
                rsp_refuse(r, "this is not supported inside WINDOW");
    }
    buffer_printf(&q->window, "%sSELECT", buffer_text(&q->prologue));
    rsp_write_variables(q, q->window_bound, &q->window);
    buffer_printf(&q->window, " WHERE {%.*s\n}", (int)(r->before - start), start);
}

static void expect_end_of_group(rsp_reader *r)
{
    if (!rsp_take_symbol(r, '}'))
        rsp_refuse(r, "} is expected");
    (void)rsp_take_symbol(r, '.');
}

static void read_clauses(rsp_reader *r, token declared)
{
    token name = {0};
    (void)rsp_take_word(r, "WHERE");
    if (!(rsp_take_symbol(r, '{') && rsp_take_word(r, "WINDOW") && take_iri(r, &name) &&
          rsp_take_symbol(r, '{')))
        rsp_refuse(r, "the pattern must begin with WINDOW <name> {");
    if (!span_equal(name.text, declared.text))
        rsp_refuse(r, "WINDOW must name the window as FROM does");
    read_window(r);
    expect_end_of_group(r);
    if (!(rsp_take_word(r, "SERVICE") && take_iri(r, &name) && rsp_take_symbol(r, '{')))
        rsp_refuse(r, "SERVICE <endpoint> { must follow the WINDOW clause");
    buffer_add_span(&r->out->service, name.kind == TOKEN_IRI ? name.text : span_of(NULL));
    rsp_read_service(r);
    expect_end_of_group(r);
    if (!rsp_take_symbol(r, '}') || r->now.kind != TOKEN_END)
        rsp_refuse(r, "nothing may follow the SERVICE clause; filter inside WINDOW or SERVICE");
}

#define TEXTS_OF(q)                                                                                \
    {                                                                                              \
        &(q)->prologue, &(q)->service, &(q)->window, &(q)->whole.text, &(q)->link.text,            \
            &(q)->detail.text, &(q)->aggregate                                                     \
    }

rdfcache_status rsp_read(const char *text, rsp_query *out, problem *why)
{
    rsp_reader r = {.out = out, .after = text, .why = why};
    rsp_next(&r);
    read_prologue(&r);
    read_projection(&r);
    bool takes_all = !out->column_count;
    read_clauses(&r, read_declaration(&r));
    if (r.status)
        return r.status;
    if (!out->whole.keys)
        return FAIL(why, RDFCACHE_UNSUPPORTED, "WINDOW and SERVICE share no variable");
    for (size_t i = 0; takes_all && i < out->name_count; i++)
        if (set_has(out->window_bound | out->service_bound, i))
            out->columns[out->column_count++] = i;
    buffer *texts[] = TEXTS_OF(out);
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        if (!buffer_text(texts[i]) || texts[i]->failed)
            return FAIL_NO_MEMORY(why);
    return RDFCACHE_OK;
}

void rsp_free(rsp_query *doomed)
{
    buffer *texts[] = TEXTS_OF(doomed);
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        buffer_free(texts[i]);
    for (size_t i = 0; i < doomed->name_count; i++)
        free(doomed->names[i]);
}
