/* The dear search: which signal, if any, a short stretch of samples holds. */
#ifndef HTTAPE_MODEL_ACQUIRE_H
#define HTTAPE_MODEL_ACQUIRE_H

#include "decode/model/read.h"

typedef struct {
    const ht_modem *only; /* NULL for any */
    /* Estimates that have served before, and compete with the guesses; either may be NULL. */
    const ht_estimate *current, *earlier;
    bool brief; /* a signal is unlikely, so only the best guesses are tried */
} ht_contest;

typedef struct {
    bool found;
    float nats, noise_nats; /* that the samples take as that signal, and as noise */
} ht_outcome;

/* Lets every modem's guesses compete. The winner is found if it explains the samples better than
 * noise does and than the current estimate did. A lenient probe needs only the latter. */
ht_outcome ht_acquire(ht_probe *probe, const ht_contest *setup, ht_estimate *found);

#endif
