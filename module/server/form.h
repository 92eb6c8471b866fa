/// The parameters of a request, from its URL and its body. A zeroed form is empty and ready.
#ifndef RDFCACHE_SERVER_FORM_H
#define RDFCACHE_SERVER_FORM_H

#include "base/buffer.h"
#include "base/problem.h"

/// Each name and value is UTF-8 with no NUL in it. A value lives until the form is added to.
typedef struct {
    buffer pairs; ///< name, NUL, value, NUL
    size_t count;
} form;

/// Adds what `a=b&c=d` holds.
rdfcache_status form_parse(form *f, span encoded, problem *why);

/// Adds a value that is not encoded.
rdfcache_status form_add(form *f, const char *name, span value, problem *why);

/// The first value with this name that comes after the value `after`, which may be NULL.
const char *form_next(const form *f, const char *name, const char *after);

size_t form_count(const form *f, const char *name);

/// Whether it is absolute, and can stand between angle brackets as it is.
bool is_iri(const char *text);

#endif
