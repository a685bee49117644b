/* The fit of a damped oscillation. */
#ifndef HTTAPE_RESTORE_THUMP_H
#define HTTAPE_RESTORE_THUMP_H

#include <stdbool.h>

enum {
    HT_ORDER = 32 /* taps of the whitener */
};

/* `count` is rounded up to a multiple of HT_FIR_BLOCK. */
void ht_whiten(const float *taps, const float *in, float *out, int count);

/* Takes out one that starts within a few samples of x[0], if that is what makes it loud there. */
bool ht_mend_thump(float *x, double rate_hz, const float *taps);

#endif
