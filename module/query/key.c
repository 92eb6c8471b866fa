#include "query/key.h"

#include "query/keywords.h"
#include "query/lexer.h"

#include <limits.h>
#include <stdlib.h>

typedef struct {
    span name; ///< with its colon
    span iri;
} prefix;

typedef struct {
    const char *cursor;
    query_key *key;
    problem *why;
    buffer form; ///< the normal form, which is hashed
    buffer prefixes;
    buffer blanks; ///< spans
    int depth;
    bool follows_iri;
    const char *last_keyword; ///< the token before this one, if it was a keyword
} normalizer;

size_t query_key_variable_count(const query_key *key)
{
    return key->variables.size / sizeof(span);
}

span query_key_variable(const query_key *key, size_t index)
{
    return ((const span *)key->variables.data)[index];
}

size_t query_key_find_variable(const query_key *key, span name)
{
    size_t count = query_key_variable_count(key);
    size_t index = 0;
    while (index < count && !span_equal(query_key_variable(key, index), name))
        index++;
    return index;
}

static void emit(normalizer *n, token_kind kind, span head, span tail)
{
    buffer_add_byte(&n->form, (int)kind);
    buffer_add_number(&n->form, head.size + tail.size);
    buffer_add_span(&n->form, head);
    buffer_add_span(&n->form, tail);
}

/// Whether the IRI surely resolves to the same thing against every base.
static bool is_absolute(span iri)
{
    size_t i = 0;
    while (i < iri.size && (iri.data[i] | 0x20) >= 'a' && (iri.data[i] | 0x20) <= 'z')
        i++;
    return i > 0 && i < iri.size && iri.data[i] == ':';
}

/// Whether a name with this prefix is the same as its text written out. Resolving can rewrite the
/// end of an IRI, such as a trailing "/..", before the local name is appended.
static bool joins_plainly(span iri)
{
    return is_absolute(iri) && strchr("/#:_", iri.data[iri.size - 1]) &&
           !memmem(iri.data, iri.size, "/.", 2) && !memchr(iri.data, '\\', iri.size);
}

static rdfcache_status add_name(normalizer *n, span name)
{
    const char *colon = memchr(name.data, ':', name.size);
    span local = span_from(name, (size_t)(colon + 1 - name.data));
    name.size -= local.size;
    // rasqal keeps the first declaration of a prefix.
    const prefix *prefixes = (const prefix *)n->prefixes.data;
    for (size_t i = 0; i < n->prefixes.size / sizeof *prefixes; i++) {
        if (!span_equal(prefixes[i].name, name))
            continue;
        span iri = prefixes[i].iri;
        n->key->uses_base |= !is_absolute(iri);
        if (joins_plainly(iri)) {
            emit(n, TOKEN_IRI, iri, local);
        } else {
            emit(n, TOKEN_NAME, iri, local);
            buffer_add_number(&n->form, local.size);
        }
        return RDFCACHE_OK;
    }
    return FAIL(n->why, RDFCACHE_UNCACHEABLE, "the prefix %.*s is not declared", (int)name.size,
                name.data);
}

static rdfcache_status add_prefix(normalizer *n)
{
    token name = lexer_next(&n->cursor);
    token iri = lexer_next(&n->cursor);
    if (name.kind != TOKEN_NAME || iri.kind != TOKEN_IRI)
        return FAIL(n->why, RDFCACHE_UNCACHEABLE, "PREFIX needs a name and an IRI");
    if (n->prefixes.size / sizeof(prefix) == QUERY_MAX_NAMES)
        return FAIL(n->why, RDFCACHE_UNCACHEABLE, "it has over %d prefixes", QUERY_MAX_NAMES);
    buffer_add(&n->prefixes, &(prefix){name.text, iri.text}, sizeof(prefix));
    return RDFCACHE_OK;
}

static rdfcache_status add_word(normalizer *n, span text)
{
    const keyword *word = keyword_find(text);
    if (!word)
        return FAIL(n->why, RDFCACHE_UNCACHEABLE, "'%.*s' is not a keyword that Redland knows",
                    (int)text.size, text.data);
    if (word->traits & KEYWORD_VOLATILE)
        return FAIL(n->why, RDFCACHE_UNCACHEABLE, "%s can give another answer each time",
                    word->name);
    if (word->traits & KEYWORD_UPDATE)
        return FAIL(n->why, RDFCACHE_UNCACHEABLE, "%s is an update, not a query", word->name);
    if (strcmp(word->name, "PREFIX") == 0)
        return add_prefix(n);
    n->key->traits |= word->traits;
    n->key->uses_base |= (word->traits & KEYWORD_RESOLVES) != 0;
    n->last_keyword = word->name;
    if (text.size == 1)
        emit(n, TOKEN_IRI, span_of("http://www.w3.org/1999/02/22-rdf-syntax-ns#"), span_of("type"));
    else
        emit(n, TOKEN_WORD, span_of(word->name), span_of(NULL));
    return RDFCACHE_OK;
}

static rdfcache_status add_variable(normalizer *n, span name)
{
    size_t index = query_key_find_variable(n->key, name);
    if (index == QUERY_MAX_NAMES)
        return FAIL(n->why, RDFCACHE_UNCACHEABLE, "it has over %d variables", QUERY_MAX_NAMES);
    if (index == query_key_variable_count(n->key))
        buffer_add(&n->key->variables, &name, sizeof name);
    buffer_add_byte(&n->form, TOKEN_VARIABLE);
    buffer_add_number(&n->form, index);
    return RDFCACHE_OK;
}

static void note_slice(normalizer *n, const char *word, span number)
{
    bool is_limit = strcmp(word, "LIMIT") == 0;
    if (!is_limit && strcmp(word, "OFFSET") != 0)
        return;
    long value = strtol(number.data, NULL, 10);
    // rasqal makes something else of a number that does not fit, so that one is not trusted.
    if (n->depth > 0 || value > INT_MAX)
        n->key->traits |= KEYWORD_ORDERED;
    else
        *(is_limit ? &n->key->slice.limit : &n->key->slice.offset) = (int)value;
}

static rdfcache_status add_token(normalizer *n, token t)
{
    const char *previous = n->last_keyword ? n->last_keyword : "";
    n->last_keyword = NULL;
    if (strcmp(previous, "AS") == 0 && t.kind != TOKEN_VARIABLE)
        return FAIL(n->why, RDFCACHE_UNCACHEABLE, "AS is not followed by a variable");
    if (t.is_call || (n->follows_iri && token_is_symbol(t, '(')))
        n->key->traits |= KEYWORD_SPELLS;
    n->follows_iri = t.kind == TOKEN_IRI || t.kind == TOKEN_NAME;
    if (t.is_call)
        buffer_add_byte(&n->form, '(');
    if (t.is_call || (t.kind == TOKEN_SYMBOL && strchr("({[", t.text.data[0])))
        n->depth++;
    else if (t.kind == TOKEN_SYMBOL && strchr(")}]", t.text.data[0]))
        n->depth--;
    if (n->depth > QUERY_MAX_DEPTH)
        return FAIL(n->why, RDFCACHE_UNCACHEABLE, "it nests over %d deep", QUERY_MAX_DEPTH);

    switch (t.kind) {
    case TOKEN_BAD:
        return FAIL(n->why, RDFCACHE_UNCACHEABLE, "the text cannot be read at '%.20s'",
                    t.text.data);
    case TOKEN_WORD:
        return add_word(n, t.text);
    case TOKEN_VARIABLE:
        return add_variable(n, t.text);
    case TOKEN_NAME:
        return add_name(n, t.text);
    case TOKEN_IRI:
        n->key->uses_base |= !is_absolute(t.text);
        break;
    case TOKEN_BLANK:
        buffer_add(&n->blanks, &t.text, sizeof t.text);
        break;
    case TOKEN_NUMBER:
        note_slice(n, previous, t.text);
        break;
    default:
        break;
    }
    emit(n, t.kind, t.text, span_of(NULL));
    return RDFCACHE_OK;
}

/// rasqal confuses a variable with a blank node of the same name, so such a name is part of the
/// query's meaning. The labels that it makes up for `[]` differ from one parse to the next.
static rdfcache_status add_clashing_names(normalizer *n)
{
    size_t count = query_key_variable_count(n->key);
    const span *blanks = (const span *)n->blanks.data;
    for (size_t i = 0; i < n->blanks.size / sizeof *blanks; i++) {
        size_t index = query_key_find_variable(n->key, blanks[i]);
        buffer_add_number(&n->form, index < count ? index + 1 : 0);
    }
    for (size_t i = 0; i < count; i++)
        if (span_starts_with(query_key_variable(n->key, i), span_of("bnodeid")))
            return FAIL(n->why, RDFCACHE_UNCACHEABLE, "rasqal uses the name ?bnodeid itself");
    return RDFCACHE_OK;
}

char *query_request_base(const query_request *request)
{
    if (request->base)
        return strdup(request->base);
    unsigned char *here = raptor_uri_filename_to_uri_string("");
    char *copy = here ? strdup((const char *)here) : NULL;
    raptor_free_memory(here);
    return copy;
}

static void add_arguments(normalizer *n, const query_request *request)
{
    if (request->has_slice)
        n->key->slice = request->slice;
    buffer_add_span(&n->form, BYTES_OF(n->key->slice));
    buffer_add_string(&n->form, span_of(request->language));
    if (n->key->uses_base) {
        char *base = query_request_base(request);
        n->form.failed |= !base;
        buffer_add_string(&n->form, span_of(base));
        free(base);
    }
}

rdfcache_status query_key_make(const query_request *request, query_key *key, problem *why)
{
    *key = (query_key){.slice = {-1, -1}};
    size_t size = strnlen(request->text, QUERY_MAX_SIZE + 1);
    if (size > QUERY_MAX_SIZE)
        return FAIL(why, RDFCACHE_UNCACHEABLE, "it is over %d bytes long", QUERY_MAX_SIZE);

    normalizer n = {.cursor = request->text, .key = key, .why = why};
    rdfcache_status status = buffer_reserve(&n.form, 4 * size) ? RDFCACHE_OK : FAIL_NO_MEMORY(why);
    for (token t = {.kind = TOKEN_BAD}; !status && t.kind != TOKEN_END;) {
        t = lexer_next(&n.cursor);
        status = add_token(&n, t);
        if (n.form.size > (size_t)8 * QUERY_MAX_SIZE)
            status = FAIL(why, RDFCACHE_UNCACHEABLE, "it is too long with its names written out");
    }
    if (!status)
        status = add_clashing_names(&n);
    if (!status)
        add_arguments(&n, request);
    if (n.form.failed || n.prefixes.failed || n.blanks.failed || key->variables.failed)
        status = FAIL_NO_MEMORY(why);
    key->id = digest_of(buffer_span(&n.form));
    key->spelling = digest_of((span){request->text, size});
    buffer_free(&n.form);
    buffer_free(&n.prefixes);
    buffer_free(&n.blanks);
    return status;
}

void query_key_free(query_key *key)
{
    buffer_free(&key->variables);
}
