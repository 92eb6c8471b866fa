/// What the readers of a continuous query's clauses share.
#ifndef RDFCACHE_STREAM_RSP_READER_H
#define RDFCACHE_STREAM_RSP_READER_H

#include "stream/rsp.h"

/// After the first refusal every token is TOKEN_END.
typedef struct {
    rsp_query *out;
    token now;
    const char *before, *after; ///< the end of the last token, and of this one
    problem *why;
    rdfcache_status status;
} rsp_reader;

void rsp_next(rsp_reader *r);

/// `reason` is a sentence, to which the place is added.
void rsp_refuse(rsp_reader *r, const char *reason);

/// Each moves on if the token is that.
bool rsp_take_word(rsp_reader *r, const char *word);
bool rsp_take_symbol(rsp_reader *r, char symbol);

/// The token's bit, or 0 if it is no variable.
variable_set rsp_variable(rsp_reader *r);

/// Reads what is between the braces of SERVICE. The window has been read.
void rsp_read_service(rsp_reader *r);

#endif
