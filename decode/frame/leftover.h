/* What the cells outside any file are: trailing bytes, the remains of another file, or nothing. */
#ifndef HTTAPE_LEFTOVER_H
#define HTTAPE_LEFTOVER_H

#include "decode/frame/cells.h"

/* Print-through is heard up to a turn of the reel away from its cause. */
#define HT_ECHO_REACH_S 4.0
#define HT_ECHO_DB 8.0 /* at least this much weaker */

/* Where the trailing bytes end that start at `from`. A loader may read on after a pause. */
int ht_trailing_end(const ht_cells *track, int from, int limit, bool may_be_loader);

/* The bounds of the next stretch with anything but a leader in it. */
int ht_leftover_start(const ht_cells *track, int from, int to);
int ht_leftover_end(const ht_cells *track, int from, int to);

/* Where the bits end that a computer wrote; `from` if all is music, speech or a motor's start. */
int ht_data_end(const ht_cells *track, int from, int to, bool runs_into_leader);

/* Whether a few bytes' cells keep time, but for pauses between the bytes, with none in doubt. */
bool ht_is_written(const ht_cells *track, int from, int to);

bool ht_is_echo(const ht_cells *track, int from, int to, double loud_db);

#endif
