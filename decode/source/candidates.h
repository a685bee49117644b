/* The values that a weak byte may have, and what a checksum says of them. */
#ifndef HTTAPE_SOURCE_CANDIDATES_H
#define HTTAPE_SOURCE_CANDIDATES_H

#include "formats/model.h"

enum {
    HT_VALUES = 256
};

/* Weights for each value; 0 where the signal rules it out. */
typedef struct {
    size_t offset;
    int at;                /* in the text, or -1 if it is the record's own */
    unsigned number, step; /* of a line's number: that with this byte 0, and what 1 adds; or 0 */
    float signal[HT_VALUES];
    float heard[HT_VALUES];  /* by signal and source */
    float summed[HT_VALUES]; /* by the checksum and the other bytes under it */
} ht_candidates;

/* Returns the entropy of its bits, in bits. */
float ht_candidates_of(const ht_mark *mark, ht_candidates *candidates);

/* Sets `summed` for the `count` weak bytes of a part. Returns false when memory runs out. */
bool ht_weigh_by_sum(const ht_file *file, const ht_part *part, ht_candidates *weak, size_t count);

/* Where in a part the bytes start that its last one is the sum of; times this sign. */
size_t ht_sum_start(const ht_file *file, int *sign);

#endif
