/// SPARQL text as tokens, cut where rasqal cuts it.
///
/// rasqal departs from the grammar (`//` and `/* */` are comments, and `<?b && ?c>` is an IRI).
/// Two texts may share a key only if rasqal reads them alike, so this lexer departs with it.
#ifndef RDFCACHE_QUERY_LEXER_H
#define RDFCACHE_QUERY_LEXER_H

#include "base/buffer.h"

typedef enum {
    TOKEN_END,
    TOKEN_BAD,
    TOKEN_WORD,
    TOKEN_VARIABLE, ///< without `?` or `$`
    TOKEN_IRI,      ///< without `<` and `>`
    TOKEN_NAME,     ///< prefix:local
    TOKEN_BLANK,    ///< without `_:`
    TOKEN_STRING,   ///< with its quotes and escapes
    TOKEN_LANGUAGE, ///< without `@`
    TOKEN_NUMBER,
    TOKEN_SYMBOL,
} token_kind;

typedef struct {
    token_kind kind;
    span text;
    bool is_call; ///< an IRI or name with `(` right after it, which the token includes
} token;

/// Reads the token at `*cursor`, in a NUL-terminated text, and moves the cursor past it.
token lexer_next(const char **cursor);

static inline bool token_is_symbol(token t, char symbol)
{
    return t.kind == TOKEN_SYMBOL && t.text.size == 1 && t.text.data[0] == symbol;
}

#endif
