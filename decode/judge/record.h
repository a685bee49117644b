/* The bits of a file, eight to a byte, with what its structure says of them. */
#ifndef HTTAPE_JUDGE_RECORD_H
#define HTTAPE_JUDGE_RECORD_H

#include "decode/align/layout.h"

typedef struct {
    int from, count, sign; /* as in ht_summed; `from` is in the file */
} ht_sum_place;

typedef struct {
    ht_placed *bits;
    int size; /* in bytes, trailing ones included */
    ht_sum_place *sums;
    int sum_count;
} ht_record;

/* Returns false when memory runs out. The caller frees record->bits and record->sums. */
bool ht_record_gather(ht_record *record, const ht_layout *layout, bool headed);

#endif
