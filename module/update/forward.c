#include "update/forward.h"

#include "cache/remote.h"
#include "update/edit.h"
#include "update/request.h"
#include "update/tokens.h"

/// The standard decodes escapes before it cuts tokens, so one for ASCII can end a string or be part
/// of a keyword.
static bool has_ascii_escape(const char *text)
{
    uint32_t code;
    for (const char *p = text; (p = strchr(p, '\\')); p++)
        if (escape_read((span){p, strnlen(p, sizeof "\\U00000000")}, &code) && code < 0x80)
            return true;
    return false;
}

const char *forward_fetching_word(const char *text)
{
    // With a pragma, Virtuoso fetches the graphs of FROM.
    static const char *const words[] = {"LOAD", "SERVICE", "DEFINE"};
    buffer decoded = {0};
    bool is_misread = has_ascii_escape(text);
    const char *cursor = text, *found = NULL;
    for (token t; !found && (t = lexer_next_standard(&cursor)).kind != TOKEN_END;) {
        is_misread |= t.kind == TOKEN_BAD;
        // By the grammar no space need follow a keyword, as in LOADSILENT.
        for (size_t i = 0; i < COUNT_OF(words); i++) {
            span start = {t.text.data, strlen(words[i])};
            if (t.kind == TOKEN_WORD && t.text.size >= start.size && word_is(start, words[i]))
                found = words[i];
        }
    }
    // Where the tokens are not known for sure, the word counts even in a string.
    if (is_misread)
        escapes_decode(span_of(text), &decoded);
    for (size_t at = 0; !found && at < decoded.size; at++)
        for (size_t i = 0; i < COUNT_OF(words); i++)
            if (decoded.size - at >= strlen(words[i]) &&
                word_is((span){decoded.data + at, strlen(words[i])}, words[i]))
                found = words[i];
    if (!found && decoded.failed)
        found = words[0];
    buffer_free(&decoded);
    return found;
}

static void log_template(origin *o, const buffer *template)
{
    term quad[4];
    for (reader in = reader_of(buffer_span(template)); quads_next(&in, quad);) {
        for (int place = SUBJECT; place <= GRAPH; place++)
            if (quad[place].kind == TERM_VARIABLE)
                quad[place] = (term){0};
        if (quad[SUBJECT].kind || quad[PREDICATE].kind || quad[OBJECT].kind)
            origin_log_matching(o, quad);
        else
            origin_log(o, CHANGE_ANYTHING, NULL, NULL);
    }
}

rdfcache_status forward_update(cache *c, const update_request *given, problem *why)
{
    const char *word =
        given->may_load & RDFCACHE_LOAD_URLS ? NULL : forward_fetching_word(given->text);
    if (word)
        return FAIL(why, RDFCACHE_FORBIDDEN,
                    "%s would make the endpoint contact a URL, which is not allowed here", word);
    request r = {0};
    problem unread;
    bool is_read = !has_ascii_escape(given->text) && !request_parse(c, given, &r, &unread);
    for (size_t i = 0; i < request_size(&r); i++)
        is_read &= request_at(&r, i)->kind == OPERATION_MODIFY;
    if (stop_has_come(&c->origin.stop)) {
        request_free(&r);
        return FAIL(why, RDFCACHE_INTERRUPTED, "the update was stopped before it was sent");
    }
    // Until it has returned, other threads may go on reading what was cached before.
    rdfcache_status status = remote_update(c, given->text, why);
    origin_begin_batch(&c->origin);
    // Even an update that is refused may have been applied in part.
    bool was_sent = status != RDFCACHE_INVALID;
    if (was_sent && !is_read)
        origin_log(&c->origin, CHANGE_ANYTHING, NULL, NULL);
    for (size_t i = 0; was_sent && is_read && i < request_size(&r); i++) {
        log_template(&c->origin, &request_at(&r, i)->removed);
        log_template(&c->origin, &request_at(&r, i)->added);
    }
    edit_end_batch(c);
    request_free(&r);
    return status;
}
