/* One reading of one file, as soft bits. */
#ifndef HTTAPE_COPY_H
#define HTTAPE_COPY_H

#include "decode/cells/cells.h"

/* Where the readings that were added to a copy came from. */
typedef enum {
    HT_FROM_CHANNEL = 1,
    HT_FROM_TAKE = 2,
    HT_FROM_COPY = 4, /* the same file, saved again */
} ht_origin;

typedef struct {
    ht_machine machine;
    bool slow;      /* it proved to be a Level I file */
    bool backwards; /* its ticks count down from UINT32_MAX as the recording goes on */
    bool headed;    /* false for a fragment, which starts anywhere */
    bool proven;    /* a grammar has found parts in it */
    bool complete;  /* its end was found */
    uint8_t take, channel;
    ht_cells cells; /* from after the sync byte; holes are filled by their time */
    int body;       /* how many of them come before the trailing bytes */
    ht_kind kind;   /* unknown if no grammar fits */
    unsigned sources;
    double from_s, to_s; /* in the recording, with the leader */
} ht_copy;

/* When a cell of the copy lies in the recording. */
static inline double ht_copy_time_s(const ht_copy *copy, const ht_cell *cell)
{
    return (double)(copy->backwards ? UINT32_MAX - cell->tick : cell->tick) / HT_TICKS_PER_S;
}

typedef struct {
    ht_copy *at;
    int count;
    bool failed; /* memory ran out, and a copy was dropped */
} ht_copies;

/* Takes over the copy's cells, also on failure. */
void ht_copies_insert(ht_copies *copies, int index, ht_copy copy);
/* Hands the copy to the caller. */
ht_copy ht_copies_remove(ht_copies *copies, int index);
void ht_copies_free(ht_copies *copies);

#endif
