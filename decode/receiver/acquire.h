/* The dear search: which signal, if any, a short stretch of samples holds. */
#ifndef HTTAPE_ACQUIRE_H
#define HTTAPE_ACQUIRE_H

#include "decode/signal/pass.h"

enum {
    HT_PROBE_SAMPLES = 4096
};

typedef struct {
    ht_pass *pass;
    const ht_modem *only; /* NULL for any */
    float hiss_power;     /* of the quietest stretch that held nothing; 0 until there was one */
    int vain_tries;       /* in a row, on sound that held nothing */
    ht_lock tone;         /* the last steady train of pulses, whether or not it won; or no modem */
} ht_search;

/* Lets `current`, if given, relearned, and every modem's guesses compete. Returns true, with the
 * winner in `found`, if that explains the samples better than noise does and than `current` did.
 * `hopeful` says that there is more reason to expect a signal than that nothing else fits. */
bool ht_acquire(ht_search *search, const float *samples, int count, const ht_lock *current,
                bool hopeful, ht_lock *found);

#endif
