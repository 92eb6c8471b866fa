#include "server/reply.h"

#include <stdarg.h>
#include <stdio.h>

struct MHD_Response *with_header(struct MHD_Response *response, const char *name, const char *value)
{
    if (!response || MHD_add_response_header(response, name, value) == MHD_YES)
        return response;
    MHD_destroy_response(response);
    return NULL;
}

struct MHD_Response *with_built_header(struct MHD_Response *response, const char *name,
                                       buffer *value)
{
    const char *text = buffer_text(value);
    if (!response || !value->failed)
        return with_header(response, name, text);
    MHD_destroy_response(response);
    return NULL;
}

struct MHD_Response *with_basics(struct MHD_Response *response, const server *s, const char *type,
                                 span shared_origin)
{
    if (type)
        response = with_header(response, "Content-Type", type);
    response = with_header(response, "X-Content-Type-Options", "nosniff");
    // A cache downstream cannot know of a write, so it has to ask each time.
    response = with_header(response, "Cache-Control", "no-cache");
    response = with_header(response, "Vary", s->rules.origins ? "Accept, Origin" : "Accept");
    if (!shared_origin.size)
        return response;
    buffer origin = {0};
    buffer_add_span(&origin, shared_origin);
    response = with_built_header(response, "Access-Control-Allow-Origin", &origin);
    buffer_free(&origin);
    return with_header(response, "Access-Control-Expose-Headers",
                       "Age, Cache-Status, ETag, Location");
}

void reply_bytes(exchange *x, unsigned status, const char *type, span body)
{
    x->status = status;
    x->reply_size = body.size;
    x->response = with_basics(
        MHD_create_response_from_buffer(body.size, (void *)body.data, MHD_RESPMEM_MUST_COPY),
        x->server, type, x->shared_origin);
}

void reply_text(exchange *x, unsigned status, const char *format, ...)
{
    char text[sizeof(problem) + 1];
    va_list list;
    va_start(list, format);
    size_t size = vsnprintf(text, sizeof text - 1, format, list) < 0 ? 0 : strlen(text);
    va_end(list);
    text[size++] = '\n';
    reply_bytes(x, status, "text/plain; charset=utf-8", (span){text, size});
}

static unsigned http_status_of(rdfcache_status status)
{
    switch (status) {
    case RDFCACHE_INVALID:
        return MHD_HTTP_BAD_REQUEST;
    case RDFCACHE_FORBIDDEN:
        return MHD_HTTP_FORBIDDEN;
    case RDFCACHE_NOT_FOUND:
        return MHD_HTTP_NOT_FOUND;
    case RDFCACHE_UNSUPPORTED:
        return MHD_HTTP_NOT_IMPLEMENTED;
    case RDFCACHE_UNREACHABLE:
    case RDFCACHE_REFUSED:
    case RDFCACHE_INCOMPLETE:
        return MHD_HTTP_BAD_GATEWAY;
    case RDFCACHE_INTERRUPTED:
        return MHD_HTTP_GATEWAY_TIMEOUT;
    case RDFCACHE_TOO_LARGE:
        return MHD_HTTP_INSUFFICIENT_STORAGE;
    default:
        return MHD_HTTP_INTERNAL_SERVER_ERROR;
    }
}

void reply_failure(exchange *x, rdfcache_status status, const problem *why)
{
    reply_text(x, http_status_of(status), "%s", why->text);
}

void reply_busy(exchange *x)
{
    reply_text(x, MHD_HTTP_SERVICE_UNAVAILABLE, "the server is too busy; try again");
    reply_header(x, "Retry-After", "1");
}

void reply_header(exchange *x, const char *name, const char *value)
{
    x->response = with_header(x->response, name, value);
}
