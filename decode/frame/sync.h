/* Finds where files start: a leader and a sync byte, read softly. */
#ifndef HTTAPE_SYNC_H
#define HTTAPE_SYNC_H

#include "decode/frame/cells.h"

typedef struct {
    int leader, first; /* the first cell of the leader, and the first after the sync byte */
    bool has_header;   /* a header of a known kind follows */
    bool plain;        /* no file is likely to hold this by chance */
} ht_start;

/* The first start whose sync byte lies between two indices. Returns false if there is none. */
bool ht_find_start(const ht_cells *track, ht_machine machine, int from, int to, ht_start *start);

/* The cell after the next sync byte, or the sync run of any PRIMO record; `to` if there is none. */
int ht_find_sync(const ht_cell *cells, ht_machine machine, int from, int to);

/* What the header at `cell` says: SYSTEM, BASIC, EDTASM or unknown. */
ht_kind ht_header_kind(const ht_cell *cell, int count, ht_machine machine);

/* Cells to a byte: 8, or 9 with a start bit. */
int ht_stride(ht_machine machine);

#endif
