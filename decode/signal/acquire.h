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
    int vain_tries;       /* at square signals, in a row */
} ht_search;

/* Lets `current`, if given, relearned, and every modem's guesses compete. Returns true, with the
 * winner in `found`, if that explains the samples better than noise does and than `current` did. */
bool ht_acquire(ht_search *search, const float *samples, int count, const ht_lock *current,
                ht_lock *found);

#endif
