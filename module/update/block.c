// Spells the blocks of a request anew, for raptor and for rasqal. With each IRI in full and a space
// after each token, neither can cut the text in another way than the standard does.

#include "update/parser.h"

#include "query/dialect.h"
#include "query/vocabulary.h"
#include "result/response.h"
#include "update/quads.h"

#include <stdlib.h>

enum {
    BLOCK_MAX_SIZE = 1 << 30, ///< raptor and rasqal count bytes in an int
};

/// Triples on their way through Turtle, which has neither variables nor graphs. A variable is the
/// IRI `mark` with its number. A triple whose predicate is `mark` names the graph of those after
/// it.
typedef struct {
    parser *parser;
    buffer text;
    char mark[48];
    int first_line, line;
    where_clause *where;
    unsigned allows;
    buffer graph; ///< a term
    digest salt;
    buffer *quads;
} turtle;

static void turtle_begin(turtle *t, parser *p, where_clause *where, buffer *quads)
{
    *t = (turtle){p, .first_line = p->line, .line = p->line, .where = where, .quads = quads};
    fresh_label unique;
    t->salt = digest_unique();
    (void)fresh_blank(t->salt, span_of(""), &unique);
    (void)snprintf(t->mark, sizeof t->mark, "%s:", unique.text);
    term_write(&t->graph, &(term){0});
}

static term term_in(const turtle *t, const librdf_node *node, fresh_label *label)
{
    term value = term_of_node(node);
    span mark = span_of(t->mark);
    if (value.kind == TERM_BLANK)
        return fresh_blank(t->salt, value.text, label);
    if (value.kind != TERM_URI || !span_starts_with(value.text, mark))
        return term_as_redland_parses(value);
    if (value.text.size == mark.size)
        return (term){0};
    return (term){TERM_VARIABLE,
                  .number = (uint32_t)strtoul(value.text.data + mark.size, NULL, 10)};
}

static bool take_triple(void *data, const raptor_statement *found)
{
    turtle *t = data;
    fresh_label labels[2];
    reader graph = reader_of(buffer_span(&t->graph));
    term quad[4] = {term_in(t, found->subject, &labels[0]), term_in(t, found->predicate, NULL),
                    term_in(t, found->object, &labels[1]), term_read(&graph)};
    if (quad[PREDICATE].kind != TERM_NONE) {
        quads_add(t->quads, quad);
    } else {
        buffer_clear(&t->graph);
        term_write(&t->graph, &quad[OBJECT]);
    }
    parser_check_memory(t->parser, !t->graph.failed && !t->quads->failed);
    return !t->parser->status;
}

static void turtle_end(turtle *t)
{
    parser *p = t->parser;
    response in = {p->cache->world, buffer_span(&t->text), .base = t->mark,
                   .stop = p->cache->origin.stop};
    response_fault fault;
    parser_check_memory(p, !t->text.failed && !t->graph.failed);
    rdfcache_status status =
        p->status ? RDFCACHE_OK
                  : response_read_quads(&in, "turtle", &(quad_sink){take_triple, t}, &fault);
    if (status == RDFCACHE_INCOMPLETE && fault.line)
        PARSER_FAIL(p, RDFCACHE_INVALID, "line %d%s", t->first_line + fault.line - 1,
                    strchr(fault.detail.text, ':'));
    else if (status == RDFCACHE_INCOMPLETE)
        PARSER_FAIL(p, RDFCACHE_INVALID, "line %d: the triples are not valid: %s", t->first_line,
                    fault.detail.text[0] ? fault.detail.text : "syntax error");
    else if (status)
        PARSER_FAIL(p, status, "the update was not read: %s", rdfcache_strerror(status));
    buffer_free(&t->text);
    buffer_free(&t->graph);
}

static void add_between(buffer *out, const char *before, span text, const char *after)
{
    buffer_add_span(out, span_of(before));
    buffer_add_span(out, text);
    buffer_add_span(out, span_of(after));
}

static void check_size(parser *p, const buffer *text)
{
    parser_check_memory(p, !text->failed);
    if (text->size > BLOCK_MAX_SIZE)
        PARSER_FAIL(p, RDFCACHE_TOO_LARGE, "an operation is over 1 GiB when written out; split it");
}

/// False, with a stand-in written, if it is not known what an endpoint takes the IRI for.
static bool spell_iri(parser *p, buffer *out, const char *mark)
{
    bool is_sure = parser_expand(p);
    add_between(out, "<", is_sure ? buffer_span(&p->iri) : span_of(mark), is_sure ? "> " : "0> ");
    parser_advance(p);
    return is_sure;
}

static void spell_literal(parser *p, buffer *out, const char *mark)
{
    buffer_add_span(out, p->now.text);
    parser_advance(p);
    if (p->now.kind == TOKEN_LANGUAGE) {
        add_between(out, "@", p->now.text, "");
        parser_advance(p);
    } else if (p->now.kind == TOKEN_SYMBOL && span_equal(p->now.text, span_of("^^"))) {
        buffer_add_span(out, p->now.text);
        parser_advance(p);
        (void)spell_iri(p, out, mark);
    }
    buffer_add_byte(out, ' ');
}

static void spell_variable(turtle *t)
{
    parser *p = t->parser;
    digest key = digest_of(p->now.text);
    uint32_t *number = table_find(&p->variables, key);
    if (!number && (number = table_add(&p->variables, key, sizeof *number))) {
        *number = t->where->variable_count++;
        add_between(&t->where->variables, "?", p->now.text, " ");
    }
    parser_check_memory(p, number && !t->where->variables.failed);
    if (!(t->allows & ALLOWS_VARIABLES))
        PARSER_FAIL(p, RDFCACHE_INVALID, "line %d: DATA takes no variable; use a form with WHERE",
                    p->line);
    buffer_printf(&t->text, "<%s%" PRIu32 "> ", t->mark, number ? *number : 0);
    parser_advance(p);
}

static void check_blank(turtle *t)
{
    parser *p = t->parser;
    if (!(t->allows & ALLOWS_BLANKS))
        PARSER_FAIL(p, RDFCACHE_INVALID,
                    "line %d: DELETE takes no blank node; match it with a variable", p->line);
    if (p->now.kind != TOKEN_BLANK || (t->allows & ALLOWS_VARIABLES))
        return;
    digest key = digest_of(p->now.text);
    size_t *owner = table_find(&p->data_labels, key);
    if (!owner && (owner = table_add(&p->data_labels, key, sizeof *owner)))
        *owner = request_size(p->request);
    parser_check_memory(p, owner);
    if (owner && *owner != request_size(p->request))
        PARSER_FAIL(p, RDFCACHE_INVALID,
                    "line %d: _:%.*s is in the data of an earlier operation; join the two", p->line,
                    quoted_size(p->now.text), p->now.text.data);
}

static void spell_plain(turtle *t)
{
    parser *p = t->parser;
    token now = p->now;
    bool is_list = token_is_symbol(now, '(');
    fresh_label label;
    if (now.kind == TOKEN_BLANK || token_is_symbol(now, '[') ||
        (is_list && !token_is_symbol(token_next(&(const char *){p->cursor}), ')')))
        check_blank(t);
    if (now.kind == TOKEN_BLANK)
        add_between(&t->text, "_:", fresh_blank(t->salt, now.text, &label).text, " ");
    else if (token_is_word(now, "TRUE") || token_is_word(now, "FALSE"))
        buffer_add_span(&t->text, span_of(token_is_word(now, "TRUE") ? "true " : "false "));
    else if (now.kind == TOKEN_NUMBER || token_is_one_of(now, ".;,[]()") ||
             (now.kind == TOKEN_WORD && span_equal(now.text, span_of("a"))))
        add_between(&t->text, "", now.text, " ");
    else
        parser_fail_expecting(p, "a part of a triple");
    parser_advance(p);
}

/// Up to a closing brace or GRAPH.
static void spell_triples(turtle *t)
{
    parser *p = t->parser;
    bool is_open = false;
    while (!p->status && !token_is_symbol(p->now, '}') && !token_is_word(p->now, "GRAPH")) {
        // raptor's messages name a line.
        for (; t->line < p->line; t->line++)
            buffer_add_byte(&t->text, '\n');
        is_open = !token_is_symbol(p->now, '.');
        if (token_is_iri_or_name(p->now))
            (void)spell_iri(p, &t->text, t->mark);
        else if (p->now.kind == TOKEN_STRING)
            spell_literal(p, &t->text, t->mark);
        else if (p->now.kind == TOKEN_VARIABLE)
            spell_variable(t);
        else
            spell_plain(t);
        check_size(p, &t->text);
    }
    buffer_add_span(&t->text, span_of(is_open ? ". " : ""));
}

static void spell_graph(turtle *t)
{
    parser *p = t->parser;
    buffer_printf(&t->text, "<%s> <%s> ", t->mark, t->mark);
    if (p->now.kind == TOKEN_VARIABLE)
        spell_variable(t);
    else
        (void)spell_iri(p, &t->text, t->mark);
    buffer_printf(&t->text, ". ");
    parser_expect_symbol(p, '{');
    spell_triples(t);
    parser_expect_symbol(p, '}');
    (void)parser_skip_symbol(p, '.');
}

void block_read_quads(parser *p, unsigned allows, where_clause *where, buffer *quads)
{
    turtle t;
    turtle_begin(&t, p, where, quads);
    t.allows = allows;
    parser_expect_symbol(p, '{');
    for (bool has_more = true; has_more;) {
        buffer_printf(&t.text, "<%s> <%s> <%s> . ", t.mark, t.mark,
                      where->with ? where->with : t.mark);
        spell_triples(&t);
        has_more = parser_skip_word(p, "GRAPH");
        if (has_more)
            spell_graph(&t);
    }
    parser_expect_symbol(p, '}');
    turtle_end(&t);
}

static void note_graph(parser *p, where_clause *where)
{
    const char *ahead = p->cursor;
    (void)token_next(&ahead);
    token first = token_next(&ahead);
    const char *name = token_is_iri_or_name(p->now) ? parser_keep_iri(p) : NULL;
    if (name)
        buffer_add(&where->mentioned, &name, sizeof name);
    // A group that starts with a triple pattern has no solution in a graph that is not there.
    where->lists_graphs |= !name || first.kind == TOKEN_WORD || token_is_one_of(first, "{}");
    parser_check_memory(p, !where->mentioned.failed);
}

/// In a triple pattern it is spelt as a typed literal, of which rasqal keeps the form.
static void spell_number(const parser *p, bool is_term, buffer *out)
{
    span text = p->now.text;
    bool is_double = memchr(text.data, 'e', text.size) || memchr(text.data, 'E', text.size);
    if (!is_term || (!is_double && !memchr(text.data, '.', text.size)))
        add_between(out, "", text, " ");
    else
        add_between(out, "\"", text, is_double ? "\"^^<" XSD "double> " : "\"^^<" XSD "decimal> ");
}

static void spell_for_rasqal(parser *p, bool is_term, buffer *out)
{
    token now = p->now;
    if (token_is_iri_or_name(now)) {
        (void)spell_iri(p, out, "");
    } else if (now.kind == TOKEN_STRING) {
        spell_literal(p, out, "");
    } else {
        if (now.kind == TOKEN_NUMBER)
            spell_number(p, is_term, out);
        else if (now.kind == TOKEN_LANGUAGE)
            parser_fail_expecting(p, "a string before the tag");
        else
            add_between(out,
                        now.kind == TOKEN_VARIABLE ? "?"
                        : now.kind == TOKEN_BLANK  ? "_:"
                                                   : "",
                        now.text, " ");
        parser_advance(p);
    }
    check_size(p, out);
}

static void skip_where(parser *p)
{
    for (size_t depth = 1; depth && !p->status; parser_advance(p)) {
        depth += token_is_symbol(p->now, '{');
        depth -= token_is_symbol(p->now, '}');
        // A stored procedure may write anything.
        if (p->now.kind == TOKEN_END ||
            (token_is_iri_or_name(p->now) && dialect_is_sql(p->now.text)))
            parser_fail_expecting(p, "'}'");
    }
}

void block_read_where(parser *p, where_clause *where)
{
    parser_expect_symbol(p, '{');
    if (parser_skip_symbol(p, '}'))
        return;
    if (p->cache->endpoint) {
        skip_where(p);
        return;
    }
    turtle literals;
    turtle_begin(&literals, p, where, &where->literals);
    buffer *out = &where->group;
    buffer_add_span(out, span_of("{ "));
    bool is_filter = false;
    for (long braces = 1, brackets = 0; braces && !p->status;) {
        token now = p->now;
        size_t start = out->size;
        braces += token_is_symbol(now, '{') - token_is_symbol(now, '}');
        brackets += token_is_symbol(now, '(') - token_is_symbol(now, ')');
        is_filter =
            token_is_word(now, "FILTER") || (is_filter && (brackets || !token_is_symbol(now, ')')));
        if (now.kind == TOKEN_END)
            parser_fail_expecting(p, "'}'");
        spell_for_rasqal(p, !brackets, out);
        if (token_is_word(now, "GRAPH"))
            note_graph(p, where);
        if (!p->status && !is_filter && (now.kind == TOKEN_STRING || now.kind == TOKEN_NUMBER))
            add_between(&literals.text, "<a:a> <a:a> ", span_from(buffer_span(out), start), ". ");
    }
    turtle_end(&literals);
}
