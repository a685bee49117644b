/* Adds the ratios of one copy to another. */
#ifndef HTTAPE_MERGE_H
#define HTTAPE_MERGE_H

#include "decode/cells/copy.h"

/* How well two copies go together. */
typedef struct {
    int agreed;    /* cells that were heard alike in both */
    int conflicts; /* cells on which both are sure, and differ */
    int jumps;     /* places where one has more cells than the other, with no break to explain it */
} ht_agreement;

/* Returns `own` with the ratio of `other` added, on the clock of `own`. The caller frees its
 * cells, which are marked as failed if memory ran out. */
ht_copy ht_merge(const ht_copy *own, const ht_copy *other, ht_origin source,
                 ht_agreement *agreement);

/* Whether no other copy could overrule any of its bits. */
bool ht_is_sure(const ht_copy *copy);

/* Whether `a` makes the better base for a merge. */
bool ht_is_better(const ht_copy *a, const ht_copy *b);

#endif
