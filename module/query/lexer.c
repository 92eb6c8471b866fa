#include "query/lexer.h"

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool is_ascii_letter(char c)
{
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

static bool is_letter(char c)
{
    return is_ascii_letter(c) || (unsigned char)c >= 0x80;
}

static bool is_name_part(char c)
{
    return is_letter(c) || is_digit(c) || c == '_';
}

static const char *skip_digits(const char *p)
{
    while (is_digit(*p))
        p++;
    return p;
}

static const char *skip_word(const char *p)
{
    while (is_name_part(*p))
        p++;
    return p;
}

/// A prefix, local name or blank label: it may hold `-` and `.`, but does not end in `.`.
static const char *skip_name(const char *p)
{
    if (!is_name_part(*p))
        return p;
    const char *end = p;
    for (; is_name_part(*p) || *p == '-' || *p == '.'; p++)
        if (*p != '.')
            end = p + 1;
    return end;
}

/// NULL for a comment that does not end.
static const char *skip_space(const char *p)
{
    for (;;) {
        if (*p == ' ' || *p == '\n' || *p == '\t' || *p == '\r' || *p == '\v') {
            p++;
        } else if (*p == '#' || (p[0] == '/' && p[1] == '/')) {
            p += strcspn(p, "\r\n");
        } else if (p[0] == '/' && p[1] == '*') {
            p = strstr(p + 2, "*/");
            if (!p)
                return NULL;
            p += 2;
        } else {
            return p;
        }
    }
}

static const char *skip_string(const char *p)
{
    char quote = *p;
    bool is_long = p[1] == quote && p[2] == quote;
    for (p += is_long ? 3 : 1; *p; p++) {
        if (*p == '\\' && p[1])
            p++;
        else if (*p == quote && !is_long)
            return p + 1;
        else if (*p == quote && p[1] == quote && p[2] == quote)
            return p + 3;
        else if (!is_long && (*p == '\n' || *p == '\r'))
            break;
    }
    return NULL;
}

/// NULL if no number starts at `p`. As in SPARQL 1.0, "1." is a decimal.
static const char *skip_number(const char *p)
{
    p += *p == '+' || *p == '-';
    if (!is_digit(p[*p == '.']))
        return NULL;
    p = skip_digits(p);
    if (*p == '.')
        p = skip_digits(p + 1);
    if (*p != 'e' && *p != 'E')
        return p;
    const char *exponent = p + 1 + (p[1] == '+' || p[1] == '-');
    return is_digit(*exponent) ? skip_digits(exponent) : p;
}

static const char *skip_symbol(const char *p)
{
    static const char pairs[][3] = {"||", "&&", "!=", "<=", ">=", ":=", "^^"};
    for (size_t i = 0; i < COUNT_OF(pairs); i++)
        if (p[0] == pairs[i][0] && p[1] == pairs[i][1])
            return p + 2;
    return strchr(".{}(),;[]=<>*/!+-", *p) ? p + 1 : NULL;
}

/// A token whose text is `start` to `end`. A backslash in a name is left to rasqal.
static token cut(const char **cursor, token_kind kind, const char *start, const char *end)
{
    if (!end || (*end == '\\' && kind != TOKEN_IRI))
        return (token){TOKEN_BAD, span_of(start), false};
    token t = {kind, {start, (size_t)(end - start)}, false};
    end += kind == TOKEN_IRI;
    t.is_call = (kind == TOKEN_IRI || kind == TOKEN_NAME) && *end == '(';
    *cursor = end + t.is_call;
    return t;
}

static token cut_prefixed(const char **cursor, token_kind kind, const char *start, const char *end)
{
    return cut(cursor, kind, start, end > start ? end : NULL);
}

token lexer_next(const char **cursor)
{
    const char *p = skip_space(*cursor);
    if (!p)
        return cut(cursor, TOKEN_BAD, *cursor, NULL);
    if (!*p)
        return cut(cursor, TOKEN_END, p, p);
    if (*p == '?' || *p == '$')
        return cut_prefixed(cursor, TOKEN_VARIABLE, p + 1, skip_word(p + 1));
    if (*p == '<' && p[1] != '<' && p[1] != '=' && p[1] != ' ') {
        const char *end = strchr(p, '>');
        // rasqal takes <_:b> for a blank node.
        if (end)
            return cut(cursor, TOKEN_IRI, p + 1, p[1] == '_' && p[2] == ':' ? NULL : end);
    }
    if (is_letter(*p) || (*p == ':' && p[1] != '=')) {
        const char *colon = skip_name(p);
        if (*colon == ':')
            return cut(cursor, TOKEN_NAME, p, skip_name(colon + 1));
        return cut(cursor, TOKEN_WORD, p, skip_word(p));
    }
    if (p[0] == '_' && p[1] == ':')
        return cut_prefixed(cursor, TOKEN_BLANK, p + 2, skip_name(p + 2));
    if (*p == '"' || *p == '\'')
        return cut(cursor, TOKEN_STRING, p, skip_string(p));
    if (*p == '@') {
        const char *end = p + 1;
        while (is_ascii_letter(*end) || is_digit(*end) || *end == '-' || *end == '_')
            end++;
        return cut_prefixed(cursor, TOKEN_LANGUAGE, p + 1, end);
    }
    const char *end = skip_number(p);
    return end ? cut(cursor, TOKEN_NUMBER, p, end) : cut(cursor, TOKEN_SYMBOL, p, skip_symbol(p));
}
