/* The silences in a track: a writer's pauses, which hold no bits, and holes, which do. */
#ifndef HTTAPE_GAPS_H
#define HTTAPE_GAPS_H

#include "decode/frame/cells.h"

/* A silence longer than this parts one island of cells from the next. */
#define HT_ISLAND_GAP_S 0.03

/* The first cell after `from` that follows such a silence, or `to`. Unheard cells are silence. */
int ht_island_end(const ht_cells *cells, int from, int to);

/* Drops the islands that are only noise or music, among those that end before `before_s`. */
void ht_drop_stray_islands(ht_cells *track, double before_s);

/* Appends the cells between two indices to `out`, with unheard ones in the holes. `stride` is the
 * number of cells to a byte; `aligned` says that a byte starts at `from`. */
void ht_fill_holes(const ht_cells *track, int from, int to, int stride, bool aligned,
                   ht_cells *out);

#endif
