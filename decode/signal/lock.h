/* All that the receiver has learned about the signal it is following. Times are in samples at the
 * working rate. */
#ifndef HTTAPE_LOCK_H
#define HTTAPE_LOCK_H

#include "decode/dsp/fraction.h"
#include "decode/signal/condition.h"

#include <stdbool.h>

enum {
    HT_REACH = 40, /* of the deck's response, to each side: 1.8 ms */
    HT_RESPONSE_TAPS = 2 * HT_REACH + 1,
    HT_WHITENER_TAPS = 32,
    HT_BRIEF_WHITENER_TAPS = 10,
};

typedef struct ht_modem ht_modem;

typedef struct {
    float length[2]; /* of the cell of a 0 and of a 1 */
    float middle;    /* where in its cell a data pulse lies, from 0 to 1 */
} ht_timing;

typedef struct {
    const ht_modem *modem; /* NULL: no signal has been found yet */
    ht_timing timing;
    float response[HT_RESPONSE_TAPS]; /* of tape and deck to one impulse, at the usual level */
    float whitener[HT_WHITENER_TAPS];
    float noise_lags[HT_WHITENER_TAPS]; /* the autocorrelation behind the whitener */
    float noise;                        /* the standard error of one cell's level */
    float residual;                     /* the usual power of the whitened residual */
    bool proven;                        /* it has been tried on data; a leader fits many locks */
} ht_lock;

/* A filter whose taps[0] lies `first` samples after its own time. */
typedef struct {
    float taps[HT_SHAPE_MAX];
    int first, count;
    float energy;
} ht_filter;

/* The whitened response: what the matched filter looks for. */
void ht_lock_pulse(const ht_lock *lock, ht_filter *pulse);

/* The length of a whitener that is too short to predict, and so to cancel, the next pulse. */
int ht_lock_brief_taps(const ht_lock *lock);

/* Filters `in` with a whitener of HT_WHITENER_TAPS taps. */
void ht_whiten(const float *whitener, const float *in, float *out, int count);

#endif
