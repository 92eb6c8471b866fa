#include "update/calls.h"

#include <regex.h>

typedef struct {
    token first; ///< TOKEN_END if there is no such argument
    size_t size; ///< its tokens, where those inside brackets do not count
} argument;

static argument argument_at(const char *rest, size_t index)
{
    argument found = {.first.kind = TOKEN_END};
    if (!token_is_symbol(token_next(&rest), '('))
        return found;
    size_t depth = 0, at = 0;
    for (token t; at <= index && (t = token_next(&rest)).kind != TOKEN_END;) {
        if (!depth && token_is_symbol(t, ')'))
            break;
        if (!depth && token_is_symbol(t, ','))
            at++;
        else if (!depth && at == index && !found.size++)
            found.first = t;
        depth += token_is_symbol(t, '(');
        depth -= token_is_symbol(t, ')');
    }
    return found;
}

/// rasqal compiles it as a POSIX expression. It reports one that is not valid.
static bool may_match_nothing(token pattern)
{
    buffer text = {0};
    escapes_decode(string_content(pattern), &text);
    const char *plain = buffer_text(&text);
    bool may = text.failed;
    // The edge of a word is an empty match that the empty string does not have.
    for (const char *p = plain; (p = strchr(p, '\\')) && p[1]; p += 2)
        may |= strchr("bB<>", p[1]) != NULL;
    regex_t compiled;
    if (!may && regcomp(&compiled, plain, REG_EXTENDED | REG_NOSUB) == 0) {
        may = regexec(&compiled, "", 0, NULL, 0) != REG_NOMATCH;
        regfree(&compiled);
    }
    buffer_free(&text);
    return may;
}

static bool is_string(argument a)
{
    return a.size == 1 && a.first.kind == TOKEN_STRING;
}

static rdfcache_status check_flags(argument flags, problem *why)
{
    span text = is_string(flags) ? string_content(flags.first) : span_of("");
    for (size_t i = 0; i < text.size; i++)
        if (text.data[i] != 'i' && text.data[i] != 's')
            return FAIL_LACKING(why, "regular expression flags other than i and s",
                                "write the pattern without them");
    return RDFCACHE_OK;
}

static rdfcache_status check_regex(const char *rest, problem *why)
{
    argument pattern = argument_at(rest, 1);
    span written = is_string(pattern) ? string_content(pattern.first) : span_of("");
    buffer text = {0};
    regex_t compiled;
    escapes_decode(written, &text);
    const char *plain = buffer_text(&text);
    int error = text.failed ? REG_ESPACE : regcomp(&compiled, plain, REG_EXTENDED | REG_NOSUB);
    buffer_free(&text);
    if (error == REG_ESPACE)
        return FAIL_NO_MEMORY(why);
    if (error)
        return FAIL(why, RDFCACHE_INVALID, "\"%.*s\" is not a POSIX extended regular expression",
                    quoted_size(written), written.data);
    regfree(&compiled);
    return check_flags(argument_at(rest, 2), why);
}

/// rasqal frees the first `count` arguments before it copies them, so they must be held elsewhere:
/// in a variable, in the query or by an aggregate.
static rdfcache_status check_held(token name, const char *rest, size_t count, problem *why)
{
    size_t depth = 0;
    token last = name;
    for (token t; count && (t = token_next(&rest)).kind != TOKEN_END; last = t) {
        if (depth == 1 && token_is_symbol(t, '(') && !call_is_aggregate(last))
            return FAIL(why, RDFCACHE_UNSUPPORTED,
                        "Redland does not support %.*s of a computed value; BIND that to a "
                        "variable first",
                        quoted_size(name.text), name.text.data);
        count -= depth == 1 && token_is_symbol(t, ',');
        depth += token_is_symbol(t, '(');
        if (!depth || (token_is_symbol(t, ')') && !--depth))
            break;
    }
    return RDFCACHE_OK;
}

bool call_is_aggregate(token name)
{
    static const char *const names[] = {"AVG", "COUNT",  "GROUP_CONCAT", "MAX",
                                        "MIN", "SAMPLE", "SUM"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (token_is_word(name, names[i]))
            return true;
    return false;
}

/// rasqal finds a repeat only among values that it can order, such as strings or numbers.
static rdfcache_status check_distinct(token name, const char *rest, problem *why)
{
    bool takes_any_term = token_is_word(name, "COUNT") || token_is_word(name, "GROUP_CONCAT");
    if (!takes_any_term || !token_is_symbol(token_next(&rest), '(') ||
        !token_is_word(token_next(&rest), "DISTINCT"))
        return RDFCACHE_OK;
    token first = token_next(&rest);
    if (token_is_symbol(first, '*'))
        return FAIL_LACKING(why, "COUNT(DISTINCT *)", "count the rows of a SELECT DISTINCT");
    return token_is_word(first, "STR")
               ? RDFCACHE_OK
               : FAIL_LACKING(why, "this DISTINCT in an aggregate", "write DISTINCT STR(...)");
}

rdfcache_status call_check(token name, const char *rest, problem *why)
{
    if (token_is_word(name, "REGEX"))
        return check_regex(rest, why);
    if (token_is_word(name, "CONCAT"))
        return check_held(name, rest, SIZE_MAX, why);
    if (token_is_word(name, "STRBEFORE") || token_is_word(name, "STRAFTER"))
        return check_held(name, rest, 1, why);
    if (token_is_word(name, "REPLACE")) {
        // It never gets past an empty match.
        argument given = argument_at(rest, 1);
        if (given.size && (!is_string(given) || may_match_nothing(given.first)))
            return FAIL_LACKING(why, "REPLACE with a pattern that may match an empty string",
                                "give a plain string that matches at least one character");
        // It copies a byte too many for a group, and reads out of bounds for one that is not there.
        argument with = argument_at(rest, 2);
        span text = is_string(with) ? string_content(with.first) : span_of("");
        for (size_t i = 1; i < text.size; i++)
            if (text.data[i - 1] == '$' && text.data[i] >= '0' && text.data[i] <= '9')
                return FAIL_LACKING(why, "$1 and the like in REPLACE",
                                    "use STRBEFORE and STRAFTER");
        return check_flags(argument_at(rest, 3), why);
    }
    if (token_is_word(name, "STRLANG")) {
        // raptor writes past its buffer for a long tag.
        argument tag = argument_at(rest, 1);
        bool is_short = is_string(tag) ? string_content(tag.first).size <= UINT8_MAX
                                       : token_is_word(tag.first, "LANG");
        if (tag.size && !is_short)
            return FAIL_LACKING(why, "STRLANG with a tag that may be over 255 bytes",
                                "give it as a plain string, or as LANG(...)");
    }
    return call_is_aggregate(name) ? check_distinct(name, rest, why) : RDFCACHE_OK;
}
