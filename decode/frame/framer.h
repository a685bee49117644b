/* Cuts one modem's stream of cells into copies of files, as the cells come in. */
#ifndef HTTAPE_FRAME_FRAMER_H
#define HTTAPE_FRAME_FRAMER_H

#include "decode/cells/copy.h"
#include "decode/frame/sync.h"

typedef struct {
    ht_stream stream; /* the framer drops cells from its front */
    uint8_t take, channel;
    bool backwards;   /* the stream is a mirrored one */
    ht_copies *found; /* it appends here */
    ht_cells *spent;  /* if not NULL, gets the cells that it drops */

    int scanned;                  /* for starts, up to this cell */
    int next_try;                 /* at this many cells */
    int tried_closed;             /* the count at which a silence last brought nothing */
    double loud_db, loud_until_s; /* of the last file, to know its echo */
} ht_framer;

/* Frames what can no longer change, given that the stream is complete up to `horizon_s`. That is
 * INFINITY at the end of the recording. */
void ht_framer_run(ht_framer *framer, double horizon_s);

#endif
