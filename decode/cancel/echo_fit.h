/* Estimates of a long response: blind ones to start from, and better ones from decided bits. */
#ifndef HTTAPE_CANCEL_ECHO_FIT_H
#define HTTAPE_CANCEL_ECHO_FIT_H

#include "decode/cancel/echo.h"

enum {
    HT_SEGMENT = 16384, /* the size of the transform that all of these need */
    HT_SEGMENT_BINS = HT_SEGMENT / 2 + 1,
};

typedef struct {
    float cepstrum[HT_ECHO_TAPS];
    float cross[HT_SEGMENT_BINS][2], own[HT_SEGMENT_BINS], left[HT_SEGMENT_BINS];
    float piece[2 * HT_SEGMENT_BINS];
} ht_echo_fit;

enum {
    HT_LONGEST_PERIOD = 768 /* a byte at 250 baud */
};

/* How nearly a stretch repeats itself, from 0 to 1. Reads HT_LONGEST_PERIOD samples past it. */
float ht_periodicity(const float *samples, int count);
/* Where `size` of the samples repeat least. A run of equal bytes fits any modem under some echo. */
int ht_least_periodic(const float *samples, int count, int size);

/* Data has a smooth spectrum, so the ripple in a recording's is its echoes'. */
void ht_echo_listen(ht_echo_fit *fit, const ht_fft *fft, const float *samples, int count);
/* After that, guesses 0 and 1 are the response of least phase with that ripple, and the others are
 * single echoes, the plainest first. Returns false past the last. */
bool ht_echo_guess(const ht_echo_fit *fit, const ht_fft *fft, int index, ht_echo *echo);

/* One step of least squares. `left` is what the signal `heard` leaves of the samples, when it has
 * gone through `echo`. */
void ht_echo_improve(ht_echo_fit *fit, const ht_fft *fft, const float *heard, const float *left,
                     int count, ht_echo *echo);

#endif
