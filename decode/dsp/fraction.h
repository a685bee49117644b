/* Reading and placing signals between their samples. */
#ifndef HTTAPE_FRACTION_H
#define HTTAPE_FRACTION_H

#include "decode/dsp/vector.h"

enum {
    HT_PHASES = 16, /* at 3 kHz, half a step of 1/16 sample is an error of -31 dB at worst */
    HT_SINC_TAPS = 8,
    HT_SINC_BEFORE = HT_SINC_TAPS / 2 - 1,
    HT_SHAPE_MAX = 168,
};

typedef struct {
    float taps[HT_PHASES][HT_SINC_TAPS];
} ht_sinc;

/* A short waveform at every fractional delay. */
typedef struct {
    float rows[HT_PHASES][HT_SHAPE_MAX + 2 * HT_FIR_BLOCK];
    int first, count; /* row[0] lies `first` samples after the waveform's own time */
} ht_shape;

void ht_sinc_init(ht_sinc *sinc);

/* The signal at `time`, which must be above -1024. */
static inline float ht_sinc_read(const ht_sinc *sinc, const float *signal, float time)
{
    const int steps = (int)((time + 1024) * HT_PHASES + 0.5F);
    const float *t = sinc->taps[steps % HT_PHASES];
    const float *s = signal + (steps / HT_PHASES - 1024 - HT_SINC_BEFORE);
    return ((t[0] * s[0] + t[4] * s[4]) + (t[1] * s[1] + t[5] * s[5])) +
           ((t[2] * s[2] + t[6] * s[6]) + (t[3] * s[3] + t[7] * s[7]));
}

void ht_shape_init(ht_shape *shape, const ht_sinc *sinc, const float *taps, int first, int count);

/* Adds the shape to `signal` once for each time, scaled by its height. */
void ht_shape_place(const ht_shape *shape, const float *times, const float *heights, int count,
                    float *signal);

/* The time of the highest point within `reach` samples of `at`. */
float ht_peak_near(const float *signal, int at, int reach);

#endif
