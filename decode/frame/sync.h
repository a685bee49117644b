/* Finds where files start: a leader and a sync byte, read softly. */
#ifndef HTTAPE_FRAME_SYNC_H
#define HTTAPE_FRAME_SYNC_H

#include "decode/cells/cells.h"
#include "decode/tuning.h"

/* The cells of one modem, in the order in which they were heard. */
typedef struct {
    ht_cells *cells;
    ht_machine machine;
    const ht_tuning *tuning;
} ht_stream;

typedef struct {
    int leader, first; /* the first cell of the leader, and the first after the sync byte */
    bool has_header;   /* a header of a known kind follows */
    bool plain;        /* no file is likely to hold this by chance */
} ht_start;

/* The first start whose sync byte ends between two cells. Without one, it lies at `to`. */
ht_start ht_find_start(const ht_stream *stream, int from, int to);

/* Quickly: whether there may be one. */
bool ht_has_sync(const ht_stream *stream, int from, int to);

#endif
