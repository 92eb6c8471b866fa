/// Sets the reply of an exchange. If memory runs out it is left with none, and later calls that add
/// to it do nothing.
#ifndef RDFCACHE_SERVER_REPLY_H
#define RDFCACHE_SERVER_REPLY_H

#include "server/exchange.h"

/// Adds a header, or destroys the response and gives NULL. `response` may be NULL.
struct MHD_Response *with_header(struct MHD_Response *response, const char *name,
                                 const char *value);

/// The same for a value that was built in a buffer, which may have failed.
struct MHD_Response *with_built_header(struct MHD_Response *response, const char *name,
                                       buffer *value);

/// The same for the headers that every response has. `type` is NULL if there is no body.
struct MHD_Response *with_basics(struct MHD_Response *response, const server *s, const char *type,
                                 span shared_origin);

/// Copies `body`.
void reply_bytes(exchange *x, unsigned status, const char *type, span body);

/// One line of plain text.
void reply_text(exchange *x, unsigned status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/// For a status other than RDFCACHE_OK.
void reply_failure(exchange *x, rdfcache_status status, const problem *why);

void reply_busy(exchange *x);

/// `value` must not be a client's text.
void reply_header(exchange *x, const char *name, const char *value);

#endif
