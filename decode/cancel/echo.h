/* A response far longer than the deck's: an echo, or a room. It is undone by one long filter before
 * the receiver's pass, which then sees an ordinary deck. */
#ifndef HTTAPE_CANCEL_ECHO_H
#define HTTAPE_CANCEL_ECHO_H

#include "decode/dsp/fft.h"

enum {
    HT_ECHO_EARLY = 128, /* taps before the direct sound */
    HT_ECHO_TAPS = 5248, /* 230 ms after it */
    /* Its inverse rings on, and where the echoes outweigh the direct sound it reaches forward. */
    HT_INVERSE_BEHIND = 24576,
    HT_INVERSE_AHEAD = 8192,
    HT_INVERSE_SIZE = 65536,
};

typedef struct {
    float taps[HT_ECHO_TAPS]; /* the direct sound is the 1 at taps[HT_ECHO_EARLY] */
} ht_echo;

typedef struct {
    float gains[HT_INVERSE_SIZE / 2 + 1][2];
    float scale; /* of an inverse: the gain that it leaves after the echo */
} ht_long_filter;

/* Samples that can be read from at[-behind] to at[ahead - 1]. */
typedef struct {
    const float *at;
    int behind, ahead;
} ht_extent;

/* The energy of all but the direct sound, against that. */
float ht_echo_energy(const ht_echo *echo);

/* All need a transform of HT_INVERSE_SIZE points. The inverse has a geometric mean gain of 1, so
 * that the nats which describe a signal can be compared before and after it. */
void ht_long_filter_design(ht_long_filter *filter, const ht_echo *echo, const ht_fft *fft);
void ht_inverse_design(ht_long_filter *inverse, const ht_echo *echo, const ht_fft *fft);
void ht_long_filter_run(const ht_long_filter *filter, const ht_fft *fft, ht_extent in, float *out,
                        int count);

#endif
