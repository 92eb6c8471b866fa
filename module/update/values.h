/// rasqal reads out of bounds on `VALUES ?x { ... }`, and not on its long form.
#ifndef RDFCACHE_UPDATE_VALUES_H
#define RDFCACHE_UPDATE_VALUES_H

#include "base/buffer.h"

/// Appends `text` with each such clause in parentheses, and all else as it is.
void values_write_in_full(const char *text, buffer *out);

#endif
