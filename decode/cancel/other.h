/* A second signal under the one that is followed, such as an older program that the erase head
 * left. Each is read with the other taken out, in turns. */
#ifndef HTTAPE_CANCEL_OTHER_H
#define HTTAPE_CANCEL_OTHER_H

#include "decode/model/workspace.h"

typedef struct {
    ht_estimate first, second;
    float nats; /* that it takes to describe the samples with both */
} ht_pair;

/* Looks for two signals of one modem in up to a window of samples. `known` may be NULL. */
bool ht_pair_find(ht_workspace *work, const float *samples, int count, const ht_modem *only,
                  const ht_estimate *known, ht_pair *pair);

/* Makes work->pass anew, over its samples less the other signal, and lets both estimates learn.
 * `estimate` must be the pass's. Returns the share of the power that the other took; 0 if it has
 * ended. */
float ht_other_cancel(ht_workspace *work, ht_estimate *estimate, ht_estimate *other);

#endif
