/* Finds which cells of two copies are the same bits, whatever holes and splices each has. */
#ifndef HTTAPE_DIFF_H
#define HTTAPE_DIFF_H

#include "decode/cells/cells.h"

/* `count` cells from `a` on in one copy stand at `b` in the other. */
typedef struct {
    int a, b, count;
    bool after_repeat; /* one of the copies went back before this match */
} ht_common;

typedef struct {
    ht_common *at; /* in order in both copies, and not overlapping */
    int count;
} ht_commons;

/* Returns false when memory runs out. The caller frees matches->at. */
bool ht_diff(const ht_cells *a, const ht_cells *b, ht_commons *matches);

#endif
