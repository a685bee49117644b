/* The dear search: which signal, if any, a short stretch of samples holds. */
#ifndef HTTAPE_MODEL_ACQUIRE_H
#define HTTAPE_MODEL_ACQUIRE_H

#include "decode/model/read.h"

typedef struct {
    const ht_modem *only; /* NULL for any */
    /* Estimates that have served before, and compete with the guesses; either may be NULL. */
    const ht_estimate *current, *earlier;
    bool lenient; /* take what fits best, even if that is no better than noise */
} ht_contest;

/* Lets every modem's guesses compete. Returns true, with the winner in `found`, if that explains
 * the samples better than noise does and than the current estimate did. */
bool ht_acquire(ht_probe *probe, const ht_contest *contest, ht_estimate *found);

#endif
