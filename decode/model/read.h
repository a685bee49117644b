/* One pass over a window, and how well it explains a stretch of that. */
#ifndef HTTAPE_MODEL_READ_H
#define HTTAPE_MODEL_READ_H

#include "decode/modem/modem.h"

/* With no more than this share of the power left over, a fit is good. */
#define HT_GOOD_FIT 0.04F

ht_pass *ht_pass_create(const ht_tuning *tuning); /* NULL when memory runs out */
void ht_pass_destroy(ht_pass *pass);

/* `samples` must be readable HT_PAD before and after the window. Uses the pass's anchor, and clears
 * it. */
void ht_read(ht_pass *pass, const ht_estimate *estimate, const float *samples, int count);

typedef struct {
    ht_tally bits; /* of the cells that were heard */
    int breaks;
    float heard;    /* the share of the time that they cover */
    float misfit;   /* the share of the equalised signal's power that is left over */
    float sureness; /* the mean of their ratios, each counted up to a limit, from 0 to 1 */
    float doubt;    /* the number of wrong bits to expect */
    bool varied;    /* the bits are more than a short pattern repeated */
} ht_fit;

ht_fit ht_fit_measure(const ht_pass *pass, int from, int to);

/* Whether the cells come as a writer makes them: one after the other, or a byte at a time. */
static inline bool ht_fit_is_regular(const ht_fit *fit)
{
    return fit->bits.cells >= 6 && fit->breaks <= 1 + fit->bits.cells / 7;
}

/* How much of a stretch was read, and how surely; from 0 to 1. */
static inline float ht_fit_quality(const ht_fit *fit)
{
    return fit->heard * fit->sureness;
}

#endif
