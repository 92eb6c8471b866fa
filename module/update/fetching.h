/// What in a query or an update could make an endpoint contact a URL.
#ifndef RDFCACHE_UPDATE_FETCHING_H
#define RDFCACHE_UPDATE_FETCHING_H

/// The word to name in a refusal, or NULL if there is none. When in doubt it gives one.
const char *fetching_word(const char *text);

#endif
