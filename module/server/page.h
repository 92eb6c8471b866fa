/// The status page and its script, which the build makes from status.html and status.js.
#ifndef RDFCACHE_SERVER_PAGE_H
#define RDFCACHE_SERVER_PAGE_H

#include <stddef.h>

extern const char status_page[], status_script[];
extern const size_t status_page_size, status_script_size;

#endif
