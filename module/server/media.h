/// Media types, and the choice among them.
#ifndef RDFCACHE_SERVER_MEDIA_H
#define RDFCACHE_SERVER_MEDIA_H

#include "service/service.h"

typedef enum {
    MEDIA_TABLE, ///< rows and booleans
    MEDIA_GRAPH,
} media_kind;

#define GRAPH_TYPES "text/turtle, application/n-triples or application/rdf+xml"

/// The value for Content-Type.
const char *media_type(service_format format);

/// The format that an Accept header likes best, or FORMAT_NONE. An empty header takes any.
service_format media_negotiate(span accept, media_kind kind);

/// The format with this media type or short name, or FORMAT_NONE.
service_format media_named(span name, media_kind kind);

/// A Content-Type without its parameters; empty if it is NULL or names a charset that is not UTF-8.
span media_essence(const char *content_type);

#endif
