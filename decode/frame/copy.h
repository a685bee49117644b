/* One reading of one file, as soft bits. */
#ifndef HTTAPE_COPY_H
#define HTTAPE_COPY_H

#include "decode/frame/cells.h"

/* Where the evidence that was added to a copy came from. */
typedef enum {
    HT_KIN_CHANNEL = 1,
    HT_KIN_TAKE = 2,
    HT_KIN_TWIN = 4
} ht_kin;

typedef struct {
    ht_machine machine;
    bool slow;      /* it proved to be a Level I file */
    ht_cells cells; /* from after the sync byte; holes are filled by their time */
    int body;       /* how many of them come before the trailing bytes */
    bool headed;    /* false for a fragment, which starts anywhere */
    bool complete;  /* its end was found */
    ht_kind kind;   /* as far as framing needs to know: SYSTEM, BASIC or unknown */
    unsigned kin;
    double from_s, to_s; /* with the leader */
} ht_copy;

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
