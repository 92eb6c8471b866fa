#include "prefetch/profile.h"

typedef struct {
    profile *out;
    pattern_part parts[3];
    size_t place; ///< that the next term takes
} profiler;

static void take_term(profiler *p, span text)
{
    profile *out = p->out;
    if (p->place > 2)
        return;
    p->parts[p->place++] = (pattern_part){text, text.size ? hash_of(text, 0) : 0};
    if (p->place == 3 && out->count < PROFILE_MAX_PATTERNS)
        memcpy(out->patterns[out->count++], p->parts, sizeof p->parts);
}

static bool is_symbol(const shape *s, size_t index, const char *symbol)
{
    return index < shape_piece_count(s) && shape_piece(s, index)->kind == TOKEN_SYMBOL &&
           span_equal(shape_value(s, shape_piece(s, index)), span_of(symbol));
}

/// Gives the index of the bracket that closes the next `open`.
static size_t skip_brackets(const shape *s, size_t index, const char *open, const char *close)
{
    for (int depth = 0; index < shape_piece_count(s); index++) {
        depth += is_symbol(s, index, open);
        if (is_symbol(s, index, close) && --depth <= 0)
            break;
    }
    return index;
}

/// Gives the index of the last piece that it has dealt with.
static size_t take_piece(profiler *p, const shape *s, size_t i)
{
    const piece *at = shape_piece(s, i);
    span value = shape_value(s, at);
    if (at->kind == TOKEN_VARIABLE || at->kind == TOKEN_BLANK) {
        take_term(p, span_of(NULL));
    } else if (at->kind == TOKEN_WORD && !word_is(value, "TRUE") && !word_is(value, "FALSE")) {
        p->place = 0;
        return word_is(value, "VALUES") ? skip_brackets(s, i, "{", "}") : i;
    } else if (is_symbol(s, i, "(")) {
        p->place = 0;
        return skip_brackets(s, i, "(", ")");
    } else if (is_symbol(s, i, "[")) {
        take_term(p, span_of(NULL));
        p->parts[0] = (pattern_part){0};
        p->place = is_symbol(s, i + 1, "]") ? p->place : 1;
    } else if (is_symbol(s, i, "^^") || is_symbol(s, i, "/") || is_symbol(s, i, "|")) {
        return i + 1;
    } else if (is_symbol(s, i, ".") || is_symbol(s, i, "{") || is_symbol(s, i, "}")) {
        p->place = 0;
    } else if (is_symbol(s, i, ";") || is_symbol(s, i, ",")) {
        p->place = *value.data == ';' ? 1 : 2;
    } else if (at->kind != TOKEN_SYMBOL && at->kind != TOKEN_LANGUAGE) {
        take_term(p, value);
    }
    return i;
}

void profile_read(const shape *s, profile *out)
{
    profiler p = {.out = out};
    out->shape = s;
    out->count = 0;
    bool describes = false, selects = false;
    for (size_t i = 0, depth = 0; i < shape_piece_count(s); i++) {
        const piece *at = shape_piece(s, i);
        span word = at->kind == TOKEN_WORD ? shape_value(s, at) : span_of(NULL);
        describes = word.size ? word_is(word, "DESCRIBE") : describes;
        selects = word_is(word, "SELECT") || (selects && !is_symbol(s, i, "{"));
        depth += is_symbol(s, i, "{");
        depth -= depth && is_symbol(s, i, "}");
        if (word_is(word, "CONSTRUCT") && is_symbol(s, i + 1, "{")) {
            i = skip_brackets(s, i, "{", "}");
        } else if (depth && !selects) {
            i = take_piece(&p, s, i);
        } else if (describes && at->is_slot) {
            // It asks for all of the resource's triples.
            p.place = 0;
            for (int place = 0; place < 3; place++)
                take_term(&p, place ? span_of(NULL) : shape_value(s, at));
            p.place = 0;
        }
    }
}
