/* Cuts one modem's track into copies of files, as the cells come in. */
#ifndef HTTAPE_FRAMER_H
#define HTTAPE_FRAMER_H

#include "decode/frame/copy.h"

typedef struct {
    ht_machine machine;
    ht_cells *track;  /* the framer drops cells from its front */
    ht_copies *found; /* and appends here */
    ht_cells *spent;  /* if not NULL, gets the cells that it drops */

    int scanned;                  /* for sync bytes, up to this cell */
    int next_try;                 /* at this many cells */
    int tried_closed;             /* the count at which a silence last brought nothing */
    double loud_db, loud_until_s; /* of the last file, to know its echo */
} ht_framer;

/* Frames what can no longer change, given that the track is complete up to `horizon_s`. That is
 * INFINITY at the end of the recording. */
void ht_framer_run(ht_framer *framer, double horizon_s);

#endif
