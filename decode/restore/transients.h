/* Clicks and thumps: brief sounds that are sharper or louder than anything around them. A click is
 * a few samples of any value, and a thump a damped oscillation; each is fitted against an
 * autoregressive model of its surroundings, and taken out. What is longer or of another shape is
 * left to the likelihood's outliers. */
#ifndef HTTAPE_RESTORE_TRANSIENTS_H
#define HTTAPE_RESTORE_TRANSIENTS_H

/* So much must be at hand before and after the samples that are searched. */
#define HT_TRANSIENTS_AROUND_S 0.06

enum {
    HT_TRANSIENTS_MAX = 64 /* in one call */
};

/* Mends samples[0] to samples[count - 1], for up to a second. Returns how many there were, with
 * their indices in `places`. */
int ht_mend_transients(float *samples, int count, double rate_hz, int *places);

#endif
