/// rdfcache: a Redland storage that answers repeated SPARQL queries from LMDB.
///
/// A program needs none of this header to use the cache: it opens a storage of type "cache".
/// These calls add what Redland has no word for.
///
/// Caveats:
/// - A model and its world belong to one thread at a time, as everywhere in Redland.
/// - Every `model` here must be built on a "cache" storage, or the call returns
///   RDFCACHE_NOT_A_CACHE.
/// - The library never prints or exits. It gives the cause of a failure to the world's logger.
#ifndef RDFCACHE_RDFCACHE_H
#define RDFCACHE_RDFCACHE_H

#include <stddef.h>
#include <stdint.h>

#include <redland.h>

#ifdef __cplusplus
extern "C" {
#endif

#define RDFCACHE_API __attribute__((visibility("default")))

/// `librdf_model_get_feature` answers this prefix followed by the name of a counter.
#define RDFCACHE_FEATURE_PREFIX "urn:rdfcache:"

/// The values never change; later versions add to the end.
typedef enum {
    RDFCACHE_OK,
    RDFCACHE_NOT_FOUND,
    RDFCACHE_NO_MEMORY,
    RDFCACHE_INVALID,
    RDFCACHE_NOT_A_CACHE,
    RDFCACHE_UNCACHEABLE,
    RDFCACHE_UNAVAILABLE,
    RDFCACHE_DAMAGED,
    RDFCACHE_FULL,
    RDFCACHE_UNREACHABLE,
    RDFCACHE_REFUSED,
    RDFCACHE_INCOMPLETE,
    RDFCACHE_INTERRUPTED,
    RDFCACHE_UNSUPPORTED,
    RDFCACHE_FORBIDDEN,
    RDFCACHE_TOO_LARGE,
} rdfcache_status;

/// A static description of `status`.
RDFCACHE_API const char *rdfcache_strerror(rdfcache_status status);

/// The library's version, such as "0.1.0".
RDFCACHE_API const char *rdfcache_version(void);

/// Makes the storage type "cache" known to `world`, for a program that links the library and does
/// not rely on Redland finding the plugin. Calling it again is harmless.
RDFCACHE_API rdfcache_status rdfcache_register(librdf_world *world);

/// Reads one of this storage's counts since it was opened, such as "hits".
/// Returns RDFCACHE_NOT_FOUND if no counter has that name.
RDFCACHE_API rdfcache_status rdfcache_counter(librdf_model *model, const char *name,
                                              uint64_t *value);

/// How long ago the answer was computed, or asked of the endpoint. Over a local store it is right
/// whatever its age. Returns RDFCACHE_NOT_A_CACHE for results that did not go through the cache.
RDFCACHE_API rdfcache_status rdfcache_age(librdf_query_results *results, double *seconds);

/// Exempts the entry for `query` from eviction, or ends that. The entry need not exist yet.
/// A write invalidates a pinned entry like any other.
RDFCACHE_API rdfcache_status rdfcache_pin(librdf_model *model, librdf_query *query, int pinned);

/// Looks for the application object `name`.
///
/// RDFCACHE_OK: it is fresh. `*data` holds its `*size` bytes and a NUL after them; release it
/// with `rdfcache_free`. Do not call `rdfcache_object_end`.
///
/// RDFCACHE_NOT_FOUND: build it, then call `rdfcache_object_end` or `rdfcache_object_cancel`.
/// The object will depend on every query and look-up that starts on `model` in between, and on
/// every object begun or found in between. Other models are not watched.
RDFCACHE_API rdfcache_status rdfcache_object_begin(librdf_model *model, const char *name,
                                                   void **data, size_t *size);

/// Ends the innermost open object and stores a copy of `data` for it.
/// Returns RDFCACHE_UNCACHEABLE if the object is too large, if the store was written to since it
/// began, or if it rests on something that is never cached, such as NOW() or an uncommitted
/// write. The object is ended whatever this returns.
RDFCACHE_API rdfcache_status rdfcache_object_end(librdf_model *model, const void *data,
                                                 size_t size);

/// Ends the innermost open object and stores nothing.
RDFCACHE_API rdfcache_status rdfcache_object_cancel(librdf_model *model);

/// Releases memory that this library handed out. NULL is allowed.
RDFCACHE_API void rdfcache_free(void *memory);

#ifdef __cplusplus
}
#endif

#endif
