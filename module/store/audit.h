/// Checks an LMDB file without mapping it.
///
/// LMDB trusts its file: a short or overwritten one ends in SIGBUS, SIGSEGV or abort(), which a
/// plugin must not bring on its host. A file that passes here is safe to hand to LMDB.
#ifndef RDFCACHE_STORE_AUDIT_H
#define RDFCACHE_STORE_AUDIT_H

#include "base/problem.h"

/// Walks every page in use, so it reads about as much as the file holds. Returns RDFCACHE_DAMAGED,
/// or RDFCACHE_UNAVAILABLE for a sound file with tables that rdfcache does not use.
rdfcache_status audit_file(int fd, problem *why);

#endif
