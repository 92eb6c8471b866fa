/// Tells a watch's audience of a change.
#ifndef RDFCACHE_REDLAND_ANNOUNCE_H
#define RDFCACHE_REDLAND_ANNOUNCE_H

#include "schedule/watch.h"

/// Calls the listener, or appends a line to the output file. It uses no world, and frees `event`.
rdfcache_status announce(watch_event *event, problem *why);

#endif
