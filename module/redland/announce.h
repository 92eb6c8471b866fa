/// Tells a watch's audience of a change.
#ifndef RDFCACHE_REDLAND_ANNOUNCE_H
#define RDFCACHE_REDLAND_ANNOUNCE_H

#include "schedule/watch.h"

/// Calls the listener, or appends a line to the output file. It uses no world.
rdfcache_status announce(const watch_event *event, problem *why);

#endif
