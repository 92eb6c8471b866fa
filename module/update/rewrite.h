/// Other spellings for what rasqal gets wrong. It reads out of bounds on `VALUES ?x { ... }`, and
/// `COUNT(DISTINCT ?x)` counts a term twice when it cannot order it, as with IRIs.
#ifndef RDFCACHE_UPDATE_REWRITE_H
#define RDFCACHE_UPDATE_REWRITE_H

#include "base/buffer.h"

/// Appends `text` with those two rewritten, and all else as it is.
void rewrite_for_rasqal(const char *text, buffer *out);

#endif
