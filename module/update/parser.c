#include "update/parser.h"

#include "query/prefixes.h"
#include "update/dataset.h"

enum {
    IRI_MAX_SIZE = 64 << 10, ///< of a prefix or a base, which every short name would repeat
};

void parser_stop(parser *p, rdfcache_status status)
{
    p->status = status;
    p->now = (token){TOKEN_END, span_of(""), false};
}

void parser_fail_expecting(parser *p, const char *what)
{
    if (p->now.kind == TOKEN_END)
        PARSER_FAIL(p, RDFCACHE_INVALID, "syntax error: the text ends where %s is expected", what);
    else
        PARSER_FAIL(p, RDFCACHE_INVALID, "line %d: syntax error at '%.*s', where %s is expected",
                    p->line, quoted_size(p->now.text), p->now.text.data, what);
}

void parser_check_memory(parser *p, bool is_enough)
{
    if (!is_enough)
        PARSER_FAIL(p, RDFCACHE_NO_MEMORY, "out of memory");
}

void parser_advance(parser *p)
{
    if (p->status)
        return;
    const char *counted = p->now.text.data;
    p->now = p->cache->endpoint ? lexer_next_standard(&p->cursor) : token_next(&p->cursor);
    for (; counted < p->now.text.data; counted++)
        p->line += *counted == '\n';
    problem why;
    if (token_check(p->now, &why))
        PARSER_FAIL(p, RDFCACHE_INVALID, "line %d: %s", p->line, why.text);
}

static bool skip_if(parser *p, bool is_wanted)
{
    if (is_wanted)
        parser_advance(p);
    return is_wanted;
}

bool parser_skip_word(parser *p, const char *name)
{
    return skip_if(p, token_is_word(p->now, name));
}

bool parser_skip_symbol(parser *p, char symbol)
{
    return skip_if(p, token_is_symbol(p->now, symbol));
}

void parser_expect_word(parser *p, const char *name)
{
    if (!parser_skip_word(p, name))
        parser_fail_expecting(p, name);
}

void parser_expect_symbol(parser *p, char symbol)
{
    if (!parser_skip_symbol(p, symbol))
        parser_fail_expecting(p, (char[]){'\'', symbol, '\'', '\0'});
}

static bool has_scheme(const char *iri)
{
    static const char letters[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+-.";
    return (iri[0] | 0x20) >= 'a' && (iri[0] | 0x20) <= 'z' && iri[strspn(iri, letters)] == ':';
}

/// As raptor resolves the IRIs of a document, so that a graph has one name wherever it is written.
static void resolve(parser *p)
{
    const char *reference = buffer_text(&p->iri);
    if (p->iri.failed || (has_scheme(reference) && !strstr(reference, "/.")))
        return;
    if (!p->base && !has_scheme(reference)) {
        PARSER_FAIL(
            p, RDFCACHE_INVALID,
            "line %d: <%.*s> is relative, and there is no base; write it in full, or add BASE",
            p->line, quoted_size(p->now.text), p->now.text.data);
        return;
    }
    const char *base = p->base ? p->base : reference;
    buffer full = {0};
    size_t room = strlen(base) + p->iri.size + 2;
    if (buffer_reserve(&full, room))
        full.size = raptor_uri_resolve_uri_reference((const void *)base, (const void *)reference,
                                                     (void *)full.data, room);
    buffer_free(&p->iri);
    p->iri = full;
    if (!full.failed && (!full.size || strpbrk(buffer_text(&p->iri), "<>\"{}|^`\\ \t\r\n")))
        PARSER_FAIL(p, RDFCACHE_INVALID, "line %d: <%.*s> and the base do not make an IRI", p->line,
                    quoted_size(p->now.text), p->now.text.data);
}

static bool expand_name(parser *p)
{
    span local;
    (void)prefixes_find(&(buffer){0}, p->now.text, &local);
    span name = {p->now.text.data, p->now.text.size - local.size};
    const char *const *declared = table_find(&p->prefixes, digest_of(name));
    if (!declared && !p->cache->endpoint)
        PARSER_FAIL(p, RDFCACHE_INVALID, "line %d: the prefix %.*s is not declared", p->line,
                    quoted_size(name), name.data);
    if (!declared || !*declared || (p->cache->endpoint && !iri_joins_plainly(span_of(*declared))))
        return false;
    buffer_add_span(&p->iri, span_of(*declared));
    escapes_decode(local, &p->iri);
    return true;
}

bool parser_expand(parser *p)
{
    bool is_sure = token_is_iri_or_name(p->now);
    buffer_clear(&p->iri);
    if (!is_sure)
        parser_fail_expecting(p, "an IRI");
    else if (p->now.kind == TOKEN_NAME)
        is_sure = expand_name(p);
    else
        escapes_decode(p->now.text, &p->iri);
    if (is_sure && !p->cache->endpoint)
        resolve(p);
    const char *iri = buffer_text(&p->iri);
    parser_check_memory(p, !p->iri.failed);
    if (is_sure && p->cache->endpoint)
        is_sure = iri_is_plain(span_of(iri)) && strchr(iri, ':')[1] != '.' &&
                  !memchr(p->now.text.data, '\\', p->now.text.size);
    return is_sure && !p->status;
}

const char *parser_keep_iri(parser *p)
{
    if (!parser_expand(p))
        return NULL;
    const char *kept = iris_add_copy(&p->request->strings, p->iri.data);
    parser_check_memory(p, kept);
    return kept;
}

const char *parser_read_iri(parser *p)
{
    const char *iri = parser_keep_iri(p);
    parser_advance(p);
    return iri;
}

static const char *read_declared_iri(parser *p)
{
    if (p->now.kind != TOKEN_IRI)
        parser_fail_expecting(p, "an IRI in angle brackets");
    const char *iri = parser_read_iri(p);
    if (p->iri.size > IRI_MAX_SIZE)
        PARSER_FAIL(p, RDFCACHE_TOO_LARGE, "a prefix or a base is over %d bytes", IRI_MAX_SIZE);
    return iri;
}

static void read_prefix(parser *p)
{
    span name = p->now.text;
    if (p->now.kind != TOKEN_NAME || memchr(name.data, ':', name.size) != name.data + name.size - 1)
        parser_fail_expecting(p, "a prefix with its colon");
    parser_advance(p);
    const char *iri = read_declared_iri(p);
    const char **slot = table_find(&p->prefixes, digest_of(name));
    // Endpoints differ on which of two declarations holds.
    if (slot && p->cache->endpoint && !span_equal(span_of(*slot), span_of(iri)))
        iri = NULL;
    if (!slot)
        slot = table_add(&p->prefixes, digest_of(name), sizeof *slot);
    if (slot)
        *slot = iri;
    parser_check_memory(p, slot);
}

void parser_read_prologue(parser *p)
{
    for (;;) {
        if (parser_skip_word(p, "BASE"))
            p->base = read_declared_iri(p);
        else if (parser_skip_word(p, "PREFIX"))
            read_prefix(p);
        else
            return;
    }
}
