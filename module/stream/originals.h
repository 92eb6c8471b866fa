/// Puts back the literals that rasqal rewrites as it binds them: it lowers a tag's case, spells a
/// boolean out, moves a time to UTC, and makes a decimal of an integer over 32 bits.
#ifndef RDFCACHE_STREAM_ORIGINALS_H
#define RDFCACHE_STREAM_ORIGINALS_H

#include "stream/window.h"

/// Restores the variables in `matched`, which then point into the window. A literal with two
/// originals is in doubt, as is any that is put back if rasqal `will_read_again`. False if memory
/// ran out.
bool originals_restore(const window *w, variable_set matched, bool will_read_again,
                       row_table *rows);

#endif
