#include "update/forward.h"

#include "cache/remote.h"
#include "update/edit.h"
#include "update/fetching.h"
#include "update/request.h"
#include "update/tokens.h"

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
    const char *word = given->may_load & RDFCACHE_LOAD_URLS ? NULL : fetching_word(given->text);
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
