/// Puts back the literals that rasqal rewrites as it binds them: it lowers a tag's case, spells a
/// boolean out, moves a time to UTC, and makes a decimal of an integer over 32 bits.
#ifndef RDFCACHE_STREAM_ORIGINALS_H
#define RDFCACHE_STREAM_ORIGINALS_H

#include "stream/window.h"

/// The rows then point into the window. A literal with two originals is in doubt; so is a computed
/// key that may be a copy of one, and any that is put back if rasqal `will_read_again`. False if
/// memory ran out.
bool originals_restore(const window *w, const rsp_query *query, bool will_read_again,
                       row_table *rows);

#endif
