/* What the cells outside any file are: trailing bytes, the remains of another file, or nothing. */
#ifndef HTTAPE_FRAME_UNFRAMED_H
#define HTTAPE_FRAME_UNFRAMED_H

#include "decode/cells/cells.h"

/* Drops the islands that are only noise or music, among those that end before `before_s`. */
void ht_drop_stray_islands(ht_cells *cells, double before_s);

/* Where the trailing bytes end that start at `from`. A loader may read on after a pause. */
int ht_trailing_end(const ht_cells *cells, int from, int limit, bool may_be_loader);

/* The bounds of the next stretch with anything but a leader in it. */
int ht_unframed_start(const ht_cells *cells, int from, int to);
int ht_unframed_end(const ht_cells *cells, int from, int to);

/* Where the bits end that a computer wrote; `from` if all is music, speech or a motor's start. */
int ht_data_end(const ht_cells *cells, int from, int to, bool runs_into_leader);

/* Whether a few bytes' cells keep time, but for pauses between the bytes, with none in doubt. */
bool ht_is_written(const ht_cells *cells, int from, int to);

/* Appends the cells between two indices as a tape that ran the other way would have given them. */
void ht_mirror(const ht_cells *cells, int from, int to, ht_machine machine, ht_cells *out);

#endif
