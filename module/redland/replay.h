/// A hit: stored bytes, behind methods that behave as rasqal's do, quirks included.
#ifndef RDFCACHE_REDLAND_REPLAY_H
#define RDFCACHE_REDLAND_REPLAY_H

#include "redland/shadow.h"

/// Switches the shadow to replaying `bytes`, from its `reached`. The bytes must last as long as
/// the shadow. False, with nothing switched, if they cannot be read.
bool replay_start(shadow *s, span bytes);

void replay_free(shadow *s);

#endif
