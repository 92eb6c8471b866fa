#include "update/fetching.h"

#include "query/dialect.h"
#include "query/prefixes.h"
#include "update/tokens.h"

static bool starts_with_word(span text, const char *word)
{
    return text.size >= strlen(word) && word_is((span){text.data, strlen(word)}, word);
}

static bool is_impure_sql(span name)
{
    return dialect_is_sql(name) && dialect_is_volatile(name);
}

/// With every declaration of its prefix, since endpoints differ on which one counts.
static bool names_impure_sql(token t, const buffer *prefixes)
{
    buffer iri = {0};
    bool is_found = is_impure_sql(t.text);
    const prefix *all = (const prefix *)prefixes->data;
    for (size_t i = 0; t.kind == TOKEN_NAME && i < prefixes->size / sizeof *all; i++) {
        if (!span_starts_with(t.text, all[i].name))
            continue;
        iri.size = 0;
        escapes_decode(all[i].iri, &iri);
        escapes_decode(span_from(t.text, all[i].name.size), &iri);
        is_found |= iri.failed || is_impure_sql(buffer_span(&iri));
    }
    buffer_free(&iri);
    return is_found;
}

/// The first three are keywords. With a pragma or with get:, Virtuoso fetches the graphs of FROM.
static const char *const words[] = {
    "LOAD", "SERVICE", "DEFINE", "GET:", "BIF:", "SQL:", "BIF#", "SQL#"};

static const char *find_among_tokens(const char *text, bool *is_misread)
{
    buffer prefixes = {0};
    const char *found = NULL;
    token last = {0}, before_last = {0};
    for (token t; !found && (t = lexer_next_standard(&text)).kind != TOKEN_END;) {
        *is_misread |= t.kind == TOKEN_BAD;
        // By the grammar no space need follow a keyword, as in LOADSILENT.
        for (size_t i = 0; t.kind == TOKEN_WORD && i < 3; i++)
            found = starts_with_word(t.text, words[i]) ? words[i] : found;
        if (token_is_word(before_last, "PREFIX"))
            *is_misread |= !prefixes_add(&prefixes, last.text, t.text) || prefixes.failed;
        else if (t.kind == TOKEN_NAME && starts_with_word(t.text, "GET:"))
            found = "get:";
        else if (token_is_iri_or_name(t) && !token_is_word(last, "PREFIX") &&
                 names_impure_sql(t, &prefixes))
            found = "this function of bif: or sql:";
        before_last = last;
        last = t;
    }
    buffer_free(&prefixes);
    return found;
}

const char *fetching_word(const char *text)
{
    buffer decoded = {0};
    bool is_misread = has_ascii_escape(text);
    const char *found = find_among_tokens(text, &is_misread);
    // Where the tokens are not known for sure, the word counts even in a string.
    if (is_misread)
        escapes_decode(span_of(text), &decoded);
    for (size_t at = 0; !found && at < decoded.size; at++)
        for (size_t i = 0; i < COUNT_OF(words); i++)
            if (starts_with_word(span_from(buffer_span(&decoded), at), words[i]))
                found = words[i];
    if (!found && decoded.failed)
        found = words[0];
    buffer_free(&decoded);
    return found;
}
