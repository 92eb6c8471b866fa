/// The SPARQL 1.1 Service Description.
#ifndef RDFCACHE_SERVER_DESCRIPTION_H
#define RDFCACHE_SERVER_DESCRIPTION_H

#include "server/exchange.h"

void reply_description(exchange *x);

#endif
