/// Puts back the literals that rasqal rewrites as it binds them: it lowers a tag's case, spells a
/// boolean out, and makes a decimal of an integer over 32 bits.
#ifndef RDFCACHE_STREAM_ORIGINALS_H
#define RDFCACHE_STREAM_ORIGINALS_H

#include "stream/window.h"

/// The rows then point into the window. A literal that is in doubt gets the `number` 1, as does any
/// that is put back if rasqal `will_read_again`. False if memory ran out.
bool originals_restore(const window *w, row_table *rows, bool will_read_again);

#endif
