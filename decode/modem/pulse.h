/* The pulse code of 250 and 500 baud: a clock pulse opens each cell, and a 1 has a second pulse. */
#ifndef HTTAPE_PULSE_H
#define HTTAPE_PULSE_H

#include "decode/modem/modem.h"

enum {
    HT_PULSE_CELL_MIN = 16,  /* samples: 500 baud at well over double speed */
    HT_PULSE_CELL_MAX = 192, /* 250 baud at half speed */
    HT_NOTCH_REACH = 5,
};

int ht_pulse_seed(const ht_modem *modem, ht_pass *pass, const float *samples, int count,
                  ht_seed *seeds);
void ht_pulse_track(ht_pass *pass);
void ht_pulse_weigh(ht_pass *pass);

/* Sets the beats' count, whole-sample times and pauses to those of the best path. */
void ht_pulse_path(ht_pass *pass);
/* After that: adds the beats that lie in brief dropouts. */
void ht_pulse_cross_dips(ht_pass *pass);

/* The level of a data pulse between two clock pulses. On a steep slope it may be as weak as the
 * weaker one, and a pulse that is stronger than expected misleads nobody. */
static inline float ht_pulse_level_between(float clock, float next)
{
    return ht_minf((clock + next) / 2, 1.33F * ht_minf(clock, next));
}

/* Whether the clock pulse after the first of `count` belongs to the same signal: it is about as
 * strong, or the level soon comes back. */
bool ht_pulse_goes_on(const float *clocks, const bool *paused, int count);

/* Whether a dropout of a cell or two shows in clock pulse `k` or the next. Reads
 * HT_NOTCH_REACH more on each side. */
bool ht_pulse_is_notched(const ht_pass *pass, const float *clocks, int k, float noise);

/* How far from its usual place the path looks for a data pulse, in samples. */
static inline int ht_pulse_slack(const ht_timing *timing)
{
    return 1 + (int)(0.035F * timing->length[0]);
}

/* If a click lies on the data slot of a beat, weighs that bit without it and returns true. */
bool ht_pulse_weigh_click(ht_pass *pass, int beat, float driven, float *evidence);

#endif
