// The triple patterns of a query for an endpoint. A function here returns false, and so makes the
// plan match everything, at the first thing that it is not sure of.

#include "query/remote.h"

#include "query/dialect.h"
#include "query/keywords.h"
#include "query/pattern.h"
#include "query/prefixes.h"
#include "query/vocabulary.h"

#include <stdlib.h>

enum {
    MAX_PATTERNS = 1024
};

/// An IRI, written out in `iris`. With no size it is anything.
typedef struct {
    size_t start, size;
} constant;

typedef struct {
    constant places[3];
} triple;

typedef struct {
    const char *cursor;
    token now;
    buffer prefixes, iris, triples;
    int depth;
    bool has_group;
} scanner;

static bool scan_group(scanner *s, bool *needs_match);
static bool scan_properties(scanner *s, constant subject);

static void advance(scanner *s)
{
    s->now = lexer_next_standard(&s->cursor);
}

static bool skip_if(scanner *s, bool is_wanted)
{
    if (is_wanted)
        advance(s);
    return is_wanted;
}

static bool skip_symbol(scanner *s, char symbol)
{
    return skip_if(s, token_is_symbol(s->now, symbol));
}

static bool skip_word(scanner *s, const char *name)
{
    return skip_if(s, token_is_word(s->now, name));
}

/// Keeps the text and returns it. It lives until the next call.
static span keep(scanner *s, span head, span tail, constant *out)
{
    size_t start = s->iris.size;
    buffer_add_span(&s->iris, head);
    buffer_add_span(&s->iris, tail);
    *out = (constant){start, s->iris.size - start};
    buffer_add_byte(&s->iris, 0);
    return s->iris.failed ? span_of("") : (span){s->iris.data + start, out->size};
}

/// Reads an IRI or a name. `spelling` is the IRI, or the name if its prefix is not declared.
static bool scan_iri(scanner *s, constant *out, span *spelling)
{
    span local = span_of(NULL);
    bool is_name = s->now.kind == TOKEN_NAME;
    const prefix *declared = is_name ? prefixes_find(&s->prefixes, s->now.text, &local) : NULL;
    *spelling =
        declared ? keep(s, declared->iri, local, out) : keep(s, s->now.text, span_of(NULL), out);
    if (!dialect_is_sure(*spelling) || (is_name && !(declared && declared->joins_plainly)))
        out->size = 0;
    advance(s);
    return s->iris.size <= QUERY_MAX_SIZE && !dialect_is_magic(*spelling);
}

static bool scan_node(scanner *s, constant *out)
{
    *out = (constant){0};
    span spelling;
    if (token_is_iri_or_name(s->now))
        return scan_iri(s, out, &spelling);
    if (skip_if(s, s->now.kind == TOKEN_STRING)) {
        if (skip_if(s, s->now.kind == TOKEN_SYMBOL && span_equal(s->now.text, span_of("^^"))))
            return skip_if(s, token_is_iri_or_name(s->now));
        (void)skip_if(s, s->now.kind == TOKEN_LANGUAGE);
        return true;
    }
    if (skip_symbol(s, '[')) {
        bool ok = ++s->depth <= QUERY_MAX_DEPTH && scan_properties(s, *out) && skip_symbol(s, ']');
        s->depth--;
        return ok;
    }
    return skip_word(s, "TRUE") || skip_word(s, "FALSE") ||
           skip_if(s, s->now.kind == TOKEN_VARIABLE || s->now.kind == TOKEN_BLANK ||
                          s->now.kind == TOKEN_NUMBER);
}

static bool is_verb(token t)
{
    return t.kind == TOKEN_VARIABLE || token_is_iri_or_name(t) || token_is_word(t, "A");
}

/// The list may be empty. A property path fails where its operator stands in place of a node.
static bool scan_properties(scanner *s, constant subject)
{
    for (bool has_more = true; has_more && is_verb(s->now);) {
        triple t = {{subject}};
        if (skip_word(s, "A"))
            (void)keep(s, span_of(RDF), span_of("type"), &t.places[PREDICATE]);
        else if (!scan_node(s, &t.places[PREDICATE]))
            return false;
        do {
            if (!scan_node(s, &t.places[OBJECT]) || s->triples.size / sizeof t == MAX_PATTERNS)
                return false;
            buffer_add(&s->triples, &t, sizeof t);
        } while (skip_symbol(s, ','));
        for (has_more = false; skip_symbol(s, ';');)
            has_more = true;
    }
    return true;
}

static bool scan_triples(scanner *s)
{
    size_t before = s->triples.size;
    constant subject;
    return scan_node(s, &subject) && scan_properties(s, subject) && s->triples.size > before &&
           (token_is_one_of(s->now, ".{}") || s->now.kind == TOKEN_WORD);
}

/// Skips to the end of the next braces, which hold no pattern: a template, or values.
static bool skip_block(scanner *s)
{
    for (int opened = 0; s->now.kind != TOKEN_BAD && s->now.kind != TOKEN_END; advance(s)) {
        opened += token_is_symbol(s->now, '{');
        if (skip_symbol(s, '}'))
            return opened == 1;
    }
    return false;
}

static bool scan_until(scanner *s, char end);

/// A piece of an expression or of a clause outside the groups: a token, or what brackets hold.
static bool scan_piece(scanner *s)
{
    bool needs_match;
    if (token_is_symbol(s->now, '{'))
        return scan_group(s, &needs_match);
    if (skip_symbol(s, '('))
        return scan_until(s, ')');
    if (skip_word(s, "VALUES"))
        return skip_block(s);
    if (token_is_iri_or_name(s->now)) {
        constant unused;
        span name;
        // An extension function may read any triple. A cast reads none.
        return scan_iri(s, &unused, &name) &&
               (!token_is_symbol(s->now, '(') || span_starts_with(name, span_of("xsd:")) ||
                span_starts_with(name, span_of(XSD)));
    }
    if (s->now.kind == TOKEN_WORD) {
        const keyword *word = keyword_find_standard(s->now.text);
        return skip_if(s, word && !(word->traits & KEYWORD_UPDATE) &&
                              !token_is_word(s->now, "DESCRIBE") &&
                              !token_is_word(s->now, "SERVICE") &&
                              !token_is_word(s->now, "GRAPH") && !token_is_word(s->now, "PREFIX"));
    }
    return skip_if(s, s->now.kind != TOKEN_BAD && s->now.kind != TOKEN_END &&
                          !token_is_one_of(s->now, ")}"));
}

static bool scan_until(scanner *s, char end)
{
    bool ok = ++s->depth <= QUERY_MAX_DEPTH;
    while (ok && !skip_symbol(s, end))
        ok = scan_piece(s);
    s->depth--;
    return ok;
}

/// What follows FILTER or BIND: any names, and then one pair of brackets.
static bool scan_constraint(scanner *s)
{
    while (s->now.kind == TOKEN_WORD || token_is_iri_or_name(s->now))
        if (!scan_piece(s))
            return false;
    return token_is_one_of(s->now, "({") && scan_piece(s);
}

static bool scan_element(scanner *s, bool *needs_match)
{
    bool inner = false;
    if (token_is_symbol(s->now, '{')) {
        bool in_each_branch = true;
        do {
            if (!scan_group(s, &inner))
                return false;
            in_each_branch &= inner;
        } while (skip_word(s, "UNION"));
        *needs_match |= in_each_branch;
        return true;
    }
    if (skip_word(s, "OPTIONAL") || skip_word(s, "MINUS"))
        return scan_group(s, &inner);
    // A group that can do without a triple has a solution in every graph that merely exists.
    if (skip_word(s, "GRAPH"))
        return skip_if(s, s->now.kind == TOKEN_VARIABLE || token_is_iri_or_name(s->now)) &&
               scan_group(s, &inner) && inner;
    if (skip_word(s, "FILTER") || skip_word(s, "BIND"))
        return scan_constraint(s);
    if (skip_word(s, "VALUES"))
        return skip_block(s);
    if (skip_symbol(s, '.'))
        return true;
    *needs_match = true;
    return scan_triples(s);
}

/// `needs_match` tells whether each solution of the group rests on a triple of the active graph.
static bool scan_group(scanner *s, bool *needs_match)
{
    *needs_match = false;
    s->has_group = true;
    if (!skip_symbol(s, '{'))
        return false;
    if (skip_word(s, "SELECT"))
        return scan_until(s, '}');
    bool ok = ++s->depth <= QUERY_MAX_DEPTH;
    while (ok && !skip_symbol(s, '}'))
        ok = scan_element(s, needs_match);
    s->depth--;
    return ok;
}

static bool scan_query(scanner *s)
{
    for (advance(s); token_is_word(s->now, "PREFIX") || token_is_word(s->now, "BASE"); advance(s))
        if (token_is_word(s->now, "BASE") ? lexer_next_standard(&s->cursor).kind != TOKEN_IRI
                                          : !dialect_read_prefix(&s->cursor, &s->prefixes))
            return false;
    bool ok = skip_word(s, "CONSTRUCT") ? !token_is_symbol(s->now, '{') || skip_block(s)
                                        : skip_word(s, "SELECT") || skip_word(s, "ASK");
    while (ok && s->now.kind != TOKEN_END)
        ok = scan_piece(s);
    return ok && s->has_group && !s->prefixes.failed && !s->iris.failed && !s->triples.failed;
}

/// False if one of them matches everything, which makes the others idle.
static bool fill_patterns(const scanner *s, plan *out)
{
    const triple *triples = (const triple *)s->triples.data;
    for (size_t i = 0; i < out->count; i++) {
        const constant *places = triples[i].places;
        if (!places[SUBJECT].size && !places[PREDICATE].size && !places[OBJECT].size)
            return false;
        for (int place = SUBJECT; place <= OBJECT; place++)
            if (places[place].size)
                out->patterns[i].terms[place] = (term){
                    TERM_URI, .text = {s->iris.data + places[place].start, places[place].size}};
    }
    return true;
}

void remote_plan(const char *text, buffer *out)
{
    scanner s = {.cursor = text};
    plan found = {0};
    if (!lexer_sees_escapes(text) && scan_query(&s)) {
        found.count = s.triples.size / sizeof(triple);
        found.patterns = calloc(found.count + 1, sizeof *found.patterns);
    }
    pattern anything = {0};
    if (found.patterns && fill_patterns(&s, &found))
        plan_write(out, &found);
    else
        plan_write(out, &(plan){.count = 1, .patterns = &anything});
    plan_free(&found);
    buffer_free(&s.prefixes);
    buffer_free(&s.iris);
    buffer_free(&s.triples);
}
