// Follows a text's brackets just far enough to tell a triple pattern from an expression. What is
// merely malformed is left to rasqal, which says so.

#include "update/lacking.h"

#include "query/prefixes.h"
#include "query/term.h"
#include "query/vocabulary.h"
#include "update/calls.h"

#include <math.h>

enum {
    /// Operators, groups and the like in one text. rasqal recurses once for each, several times.
    MAX_LINKS = 1000,
    LINKS_OF_BIND = 10, ///< many of them take rasqal minutes
    MAX_PATTERNS = 2000,
    /// rasqal can be stopped only at a look-up, and makes none to combine rows of VALUES.
    MAX_COMBINATIONS = 1000000,
};

typedef enum {
    IN_CLAUSES, ///< of a query or a sub-select
    IN_GROUP,   ///< or in the [ ] of a triple pattern
    IN_LIST,
    IN_EXPRESSION,
    IN_DATA, ///< a template, or rows of values
} frame_kind;

typedef enum {
    AT_SUBJECT,
    AT_VERB,
    AT_OBJECT,
    AT_KEYWORD, ///< what follows is a part of FILTER, BIND, GRAPH or VALUES
} frame_place;

typedef struct {
    frame_kind kind;
    frame_place place;
    bool is_ground[2]; ///< the subject and the verb of the current triple
    bool awaits_graph, awaits_data;
    bool is_grouping; ///< it is in GROUP BY
    bool is_ordering; ///< it is in ORDER BY, at any depth
    bool holds_rows;  ///< of VALUES
    bool follows_union;
    /// Rows that come with no look-up: from its parts before the last, and from that one.
    double earlier_rows, last_rows;
    size_t patterns_before;
    size_t count, width; ///< its terms so far, and how many a row has
    bool is_in_graph;
    span graph_variable;
} frame;

typedef struct {
    const char *cursor, *rasqal_cursor;
    token now, last, before_last;
    frame frames[QUERY_MAX_DEPTH];
    frame *top;
    buffer prefixes, iri, value;
    size_t links, patterns;
    bool is_update;
    bool *has_ground;
    problem *why;
} walk;

static rdfcache_status check_word(walk *w)
{
    static const struct {
        const char *word, *remedy;
    } missing[] = {
        {"EXISTS", "use OPTIONAL with FILTER(BOUND(...)) or FILTER(!BOUND(...))"},
        {"MINUS", "use OPTIONAL with FILTER(!BOUND(...))"},
        {"DESCRIBE", "use CONSTRUCT"},
        {"SERVICE", "ask that endpoint itself"},
    };
    for (size_t i = 0; i < COUNT_OF(missing); i++)
        if (token_is_word(w->now, missing[i].word))
            return FAIL_LACKING(w->why, missing[i].word, missing[i].remedy);
    // Its labels are not new to the store, and repeat from one solution to the next.
    if (w->is_update && token_is_word(w->now, "BNODE"))
        return FAIL_LACKING(w->why, "BNODE in an update", "write a blank node in the template");
    if (token_is_word(w->now, "AS") && w->top > w->frames && w->top[-1].is_grouping)
        return FAIL_LACKING(w->why, "AS in GROUP BY", "use BIND in the pattern");
    if (token_is_word(w->now, "GROUP") || token_is_word(w->now, "HAVING") ||
        token_is_word(w->now, "ORDER")) {
        w->top->is_grouping = token_is_word(w->now, "GROUP");
        w->top->is_ordering = token_is_word(w->now, "ORDER");
    }
    if (w->top->is_ordering && call_is_aggregate(w->now))
        return FAIL_LACKING(w->why, "an aggregate in ORDER BY", "name it with AS in SELECT");
    return call_check(w->now, w->cursor, w->why);
}

/// The IRI, until the next call. A relative one with a fragment is taken for a type of XML Schema.
static span expand(walk *w, token t)
{
    span local = t.text;
    const prefix *declared =
        t.kind == TOKEN_NAME ? prefixes_find(&w->prefixes, t.text, &local) : NULL;
    buffer written = {0};
    escapes_decode(declared ? declared->iri : span_of(NULL), &written);
    escapes_decode(local, &written);
    const char *iri = buffer_text(&written), *fragment = strchr(iri, '#');
    bool is_unsure = fragment && !iri_is_plain(span_of(iri));
    w->iri.size = 0;
    buffer_printf(&w->iri, "%s%s", is_unsure ? XSD : "", is_unsure ? fragment + 1 : iri);
    w->iri.failed |= written.failed;
    buffer_free(&written);
    return span_of(buffer_text(&w->iri));
}

static rdfcache_status check_call(walk *w)
{
    static const char *const casts[] = {XSD "string", XSD "boolean",  XSD "integer", XSD "float",
                                        XSD "double", XSD "dateTime", XSD "date"};
    span iri = expand(w, w->last);
    // That holds for the other numeric types. rasqal reports a prefix that is not declared.
    bool is_known =
        term_is_unreadable(&(term){TERM_LITERAL, .datatype = iri}) ||
        (w->last.kind == TOKEN_NAME && !prefixes_find(&w->prefixes, w->last.text, &(span){0}));
    for (size_t i = 0; i < COUNT_OF(casts); i++)
        is_known |= span_equal(iri, span_of(casts[i]));
    return is_known
               ? RDFCACHE_OK
               : FAIL(w->why, RDFCACHE_UNSUPPORTED,
                      "Redland does not support the extension function %.*s; use those of SPARQL",
                      quoted_size(w->last.text), w->last.text.data);
}

static bool is_at_datatype(const walk *w)
{
    return w->last.kind == TOKEN_SYMBOL && span_equal(w->last.text, span_of("^^"));
}

/// rasqal's parser goes on with a null pointer for a number that it cannot read.
static rdfcache_status check_literal(walk *w)
{
    span content = string_content(w->before_last);
    w->value.size = 0;
    buffer_add_span(&w->value, content);
    term value = {TERM_LITERAL, .text = span_of(buffer_text(&w->value)),
                  .datatype = expand(w, w->now)};
    size_t sign = strspn(value.text.data, "+-");
    if (sign < 2 && value.text.data[sign] == '.' &&
        span_equal(value.datatype, span_of(XSD "decimal")))
        value.text = span_from(value.text, sign + 1);
    if (term_is_unreadable(&value))
        return FAIL(w->why, RDFCACHE_INVALID,
                    "Redland cannot read \"%.*s\" as a number of its type; compare with STR()",
                    quoted_size(content), content.data);
    return RDFCACHE_OK;
}

static rdfcache_status add_prefix(walk *w)
{
    const prefix *earlier = prefixes_find(&w->prefixes, w->last.text, &(span){0});
    if (earlier && !span_equal(earlier->iri, w->now.text) && !w->is_update)
        return FAIL_LACKING(w->why, "a prefix that is declared twice", "remove the first");
    if (!earlier && !prefixes_add(&w->prefixes, w->last.text, w->now.text))
        return FAIL(w->why, RDFCACHE_INVALID, "there are over %d prefixes", QUERY_MAX_NAMES);
    return RDFCACHE_OK;
}

/// rasqal takes the full stop of "1." into the number, and "<?b && ?c>" for an IRI.
static rdfcache_status check_cut(walk *w)
{
    if (!w->rasqal_cursor)
        w->rasqal_cursor = w->cursor; // the bracket that it took with the name
    else if (w->is_update)
        return RDFCACHE_OK;
    else {
        token read = lexer_next(&w->rasqal_cursor);
        if (read.kind != w->now.kind || read.text.size != w->now.text.size) {
            span rest = {w->now.text.data, strnlen(w->now.text.data, 24)};
            return FAIL(w->why, RDFCACHE_UNSUPPORTED, "Redland misreads the text at '%.*s'; %s",
                        quoted_size(rest), rest.data,
                        w->now.kind == TOKEN_NAME ? "write the IRI in full"
                                                  : "put a space after the number or the operator");
        }
        if (read.is_call)
            w->rasqal_cursor = NULL;
    }
    return RDFCACHE_OK;
}

/// A term, or the start of [ ] or of a list, in a triple pattern.
static rdfcache_status take_term(walk *w, bool is_ground)
{
    frame *f = w->top;
    if (f->place == AT_SUBJECT || f->place == AT_VERB) {
        f->is_ground[f->place] = is_ground;
        f->place = f->place == AT_SUBJECT ? AT_VERB : AT_OBJECT;
    } else if (f->place == AT_OBJECT) {
        w->patterns++;
        // Redland would look for it in every graph.
        bool is_lost = f->is_in_graph && is_ground && f->is_ground[0] && f->is_ground[1];
        if (is_lost && w->has_ground)
            *w->has_ground = true;
        else if (is_lost && !w->is_update)
            return FAIL_LACKING(w->why, "a triple pattern with no variable inside GRAPH",
                                "put a variable in it, and test that with FILTER");
    }
    return RDFCACHE_OK;
}

static rdfcache_status fail_path(const walk *w)
{
    return FAIL_LACKING(w->why, "property paths", "write each step as a triple pattern");
}

static rdfcache_status open_brace(walk *w, frame *inner)
{
    frame *f = w->top;
    bool is_template = token_is_word(w->last, "CONSTRUCT") || token_is_word(w->last, "DATA") ||
                       token_is_word(w->last, "INSERT") || token_is_word(w->last, "DELETE");
    inner->kind = f->kind == IN_DATA || f->awaits_data || is_template ? IN_DATA : IN_GROUP;
    if (f->awaits_graph && inner->kind == IN_GROUP) {
        if (f->is_in_graph)
            return FAIL_LACKING(w->why, "GRAPH inside GRAPH", "put the two side by side");
        inner->is_in_graph = true;
        inner->graph_variable = w->last.kind == TOKEN_VARIABLE ? w->last.text : span_of(NULL);
    }
    if (token_is_word(w->last, "CONSTRUCT") &&
        token_is_symbol(token_next(&(const char *){w->cursor}), '}'))
        return FAIL_LACKING(w->why, "CONSTRUCT with an empty template", "use ASK");
    inner->holds_rows = f->awaits_data && token_is_symbol(w->last, ')');
    inner->last_rows = !inner->holds_rows;
    inner->width = f->width;
    w->links += inner->kind == IN_GROUP;
    f->awaits_graph = f->awaits_data = false;
    f->place = AT_SUBJECT;
    return RDFCACHE_OK;
}

static rdfcache_status open_bracket(walk *w, frame *inner)
{
    frame *f = w->top;
    bool is_round = token_is_symbol(w->now, '(');
    if (f->kind == IN_DATA || f->awaits_data) {
        inner->kind = IN_DATA;
    } else if (f->kind == IN_LIST || (f->kind == IN_GROUP && f->place != AT_KEYWORD)) {
        if (is_round && f->kind == IN_GROUP && f->place == AT_VERB)
            return fail_path(w);
        inner->kind = is_round ? IN_LIST : IN_GROUP;
        inner->place = AT_VERB;
        bool is_nil = is_round && token_is_symbol(token_next(&(const char *){w->cursor}), ')');
        return f->kind == IN_GROUP ? take_term(w, is_nil) : RDFCACHE_OK;
    } else {
        inner->kind = IN_EXPRESSION;
        f->place = AT_SUBJECT;
        return token_is_iri_or_name(w->last) ? check_call(w) : RDFCACHE_OK;
    }
    return RDFCACHE_OK;
}

static rdfcache_status open_frame(walk *w)
{
    if (w->top == &w->frames[QUERY_MAX_DEPTH - 1])
        return FAIL(w->why, RDFCACHE_INVALID, "brackets are nested over %d deep; flatten them",
                    QUERY_MAX_DEPTH - 1);
    frame inner = {.is_in_graph = w->top->is_in_graph,
                   .graph_variable = w->top->graph_variable,
                   .is_ordering = w->top->is_ordering,
                   .follows_union = token_is_word(w->last, "UNION"),
                   .earlier_rows = 1,
                   .last_rows = 1,
                   .patterns_before = w->patterns};
    rdfcache_status status =
        token_is_symbol(w->now, '{') ? open_brace(w, &inner) : open_bracket(w, &inner);
    *++w->top = inner;
    return status;
}

static rdfcache_status combine_rows(walk *w, const frame *inner)
{
    frame *outer = w->top;
    double rows = fmax(1, inner->earlier_rows * inner->last_rows);
    if (outer->holds_rows) {
        outer->last_rows++;
    } else if (inner->follows_union) {
        bool looks_up = w->patterns > inner->patterns_before;
        outer->last_rows = looks_up ? fmax(outer->last_rows, rows) : outer->last_rows + rows;
    } else {
        outer->earlier_rows *= outer->last_rows;
        outer->last_rows = rows;
    }
    if (outer->earlier_rows * outer->last_rows > MAX_COMBINATIONS)
        return FAIL(w->why, RDFCACHE_INVALID,
                    "VALUES and UNION give over %d combinations; use IN, or split the text",
                    MAX_COMBINATIONS);
    return RDFCACHE_OK;
}

/// rasqal reads out of bounds for a row that is too long, or has no columns.
static rdfcache_status close_frame(walk *w)
{
    if (w->top == w->frames)
        return RDFCACHE_OK;
    size_t count = w->top->count;
    frame *outer = --w->top;
    if (outer->awaits_data && !count)
        return FAIL_LACKING(w->why, "VALUES with no variables", "leave it out");
    if (outer->awaits_data)
        outer->width = count;
    if (outer->holds_rows && count != outer->width)
        return FAIL(w->why, RDFCACHE_INVALID, "a row of VALUES has %zu terms for %zu variables",
                    count, outer->width);
    return combine_rows(w, outer + 1);
}

static rdfcache_status step_in_group(walk *w)
{
    frame *f = w->top;
    token t = w->now;
    if (token_is_one_of(t, "/|^*+?!"))
        return fail_path(w);
    if (token_is_one_of(t, ".;,"))
        f->place = t.text.data[0] == '.' ? AT_SUBJECT : t.text.data[0] == ';' ? AT_VERB : AT_OBJECT;
    else if (token_is_word(t, "SELECT"))
        f->kind = IN_CLAUSES;
    else if (t.kind == TOKEN_WORD && !token_is_word(t, "A") && !token_is_word(t, "TRUE") &&
             !token_is_word(t, "FALSE"))
        f->place = AT_KEYWORD;
    else if (t.kind != TOKEN_SYMBOL && t.kind != TOKEN_LANGUAGE && !is_at_datatype(w))
        return take_term(w, t.kind != TOKEN_VARIABLE && t.kind != TOKEN_BLANK);
    f->awaits_graph |= token_is_word(t, "GRAPH");
    return RDFCACHE_OK;
}

static rdfcache_status step(walk *w)
{
    frame *f = w->top;
    token t = w->now;
    if (token_is_word(w->before_last, "PREFIX") && w->last.kind == TOKEN_NAME)
        return add_prefix(w);
    if (is_at_datatype(w) && token_is_iri_or_name(t) && w->before_last.kind == TOKEN_STRING)
        return check_literal(w);
    if (t.kind == TOKEN_VARIABLE && f->awaits_data)
        return FAIL_LACKING(w->why, "VALUES without parentheses", "write VALUES (?x) { (1) (2) }");
    if (t.kind == TOKEN_VARIABLE && span_equal(t.text, f->graph_variable))
        return FAIL_LACKING(w->why, "the variable of GRAPH inside its own group",
                            "use another there, and compare the two with FILTER outside");
    if (token_is_one_of(t, "({["))
        return open_frame(w);
    if (token_is_one_of(t, ")}]"))
        return close_frame(w);
    f->count += t.kind != TOKEN_SYMBOL && t.kind != TOKEN_LANGUAGE;
    f->awaits_data |= token_is_word(t, "VALUES") || token_is_word(t, "BINDINGS");
    w->is_update |= token_is_word(t, "INSERT") || token_is_word(t, "DELETE");
    w->patterns += f->kind == IN_LIST ? 2 : 0;
    w->links += token_is_word(t, "BIND") ? LINKS_OF_BIND : 0;
    w->links +=
        token_is_word(t, "FILTER") ||
        (f->kind == IN_EXPRESSION && t.kind == TOKEN_SYMBOL && !token_is_symbol(t, ',') &&
         t.text.data[0] != '^') ||
        (f->kind == IN_EXPRESSION && t.kind == TOKEN_NUMBER && strchr("+-", t.text.data[0]));
    rdfcache_status status = t.kind == TOKEN_WORD ? check_word(w) : RDFCACHE_OK;
    return !status && f->kind == IN_GROUP ? step_in_group(w) : status;
}

static rdfcache_status check(const char *text, bool is_update, bool *has_ground, problem *why)
{
    walk w = {.cursor = text, .rasqal_cursor = text, .is_update = is_update, .why = why};
    rdfcache_status status = RDFCACHE_OK;
    w.has_ground = has_ground;
    w.top = w.frames;
    w.top->earlier_rows = w.top->last_rows = 1;
    while (!status && (w.now = token_next(&w.cursor)).kind != TOKEN_END) {
        status = token_check(w.now, why);
        status = status ? status : step(&w);
        status = status ? status : check_cut(&w);
        if (!status && (w.links > MAX_LINKS || w.patterns > MAX_PATTERNS))
            status = FAIL(why, RDFCACHE_INVALID,
                          "there are over %d operators and groups, or %d triple patterns; use IN "
                          "or VALUES, or split the text",
                          MAX_LINKS, MAX_PATTERNS);
        w.before_last = w.last;
        w.last = w.now;
    }
    if (w.prefixes.failed || w.iri.failed || w.value.failed)
        status = FAIL_NO_MEMORY(why);
    buffer_free(&w.prefixes);
    buffer_free(&w.iri);
    buffer_free(&w.value);
    return status;
}

rdfcache_status lacking_check(const char *text, bool *has_ground, problem *why)
{
    return check(text, false, has_ground, why);
}

rdfcache_status lacking_check_where(const char *text, problem *why)
{
    return check(text, true, NULL, why);
}
