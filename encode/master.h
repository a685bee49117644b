/* The inside of a master. */
#ifndef HTTAPE_MASTER_H
#define HTTAPE_MASTER_H

#include "encode/timeline.h"

enum {
    HT_STEP_TAPS = 16,   /* samples that one edge touches */
    HT_STEP_PHASES = 64, /* places of an edge between two samples; the rest is interpolated */
};

struct ht_master {
    const ht_tape *tape;
    ht_master_options options; /* with the defaults filled in */
    ht_timeline timeline;
    ht_cursor cursor; /* before every edge that the last read needed */
    float height;     /* of the signal's high level; negative if inverted */
    /* A band-limited step less the sharp one. */
    float ripple[HT_STEP_PHASES + 1][HT_STEP_TAPS];
};

#endif
