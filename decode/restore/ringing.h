/* The fit of a damped oscillation: a knock on the deck, or a click that rings in its amplifier. */
#ifndef HTTAPE_RESTORE_RINGING_H
#define HTTAPE_RESTORE_RINGING_H

#include <stdbool.h>

enum {
    HT_ORDER = 32 /* taps of the whitener */
};

/* `count` is rounded up to a multiple of HT_FIR_BLOCK. */
void ht_whiten(const float *taps, const float *in, float *out, int count);

/* Takes out a thump that starts within a few samples of x[0], if that is what makes it loud there.
 */
bool ht_mend_thump(float *x, double rate_hz, const float *taps);
/* The same for a click that rings, if it takes more than `energy` out of the whitened signal. */
bool ht_mend_ringing_click(float *x, double rate_hz, const float *taps, float energy);

#endif
