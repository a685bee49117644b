/* Puts right what shows only in the raw samples of a channel, before any filter has smeared it. */
#ifndef HTTAPE_RESTORE_RESTORER_H
#define HTTAPE_RESTORE_RESTORER_H

#include "decode/restore/mends.h"
#include "decode/tuning.h"

#include <stddef.h>

typedef struct ht_restorer ht_restorer;

/* Returns NULL when memory runs out. The mends' times count from `start_s`. */
ht_restorer *ht_restorer_create(double rate_hz, double start_s, const ht_tuning *tuning,
                                ht_mends *mends);
void ht_restorer_destroy(ht_restorer *restorer);

/* Takes up to `count` samples that lie `stride` apart, and returns how many. */
size_t ht_restorer_feed(ht_restorer *restorer, const float *samples, size_t stride, size_t count);

/* The samples that are done, valid until the next call; it holds the last second back until the
 * recording has ended. Call it until it gives none. */
const float *ht_restorer_take(ht_restorer *restorer, bool ended, size_t *count);

#endif
