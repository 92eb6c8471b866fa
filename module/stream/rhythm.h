/// Learns how often an element of the view changes, from whether its refreshes found a change.
///
/// It keeps a weight for each of a range of intervals. Times are in steps of the window.
#ifndef RDFCACHE_STREAM_RHYTHM_H
#define RDFCACHE_STREAM_RHYTHM_H

#include "stream/choice.h"

enum {
    RHYTHM_INTERVALS = 24
};

typedef struct {
    float weights[RHYTHM_INTERVALS];
    float presence; ///< the share of the recent slides that needed it
} rhythm;

/// `is_slow` is for what is expected to change seldom.
rhythm rhythm_new(bool is_slow);

/// `gap` is the time since the last look. Old looks fade, so it follows a source that changes pace.
void rhythm_observe(rhythm *p, double gap, bool has_changed);

/// A slide needs the element, `gap` after the last that did.
void rhythm_need(rhythm *p, double gap);

/// For an element that was last looked at `age` ago.
outlook rhythm_outlook(const rhythm *p, double age);

#endif
