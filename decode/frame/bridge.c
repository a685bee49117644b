/* Fits the cells between two anchors to the number of bytes that must lie there. */
#include "decode/frame/layout.h"

#include <math.h>
#include <stdlib.h>

enum {
    JOINT_CELLS = 2, /* on each side of a splice, a cell may be made of both parts */
    SUSPECT_BELOW = 10 * HT_EVIDENCE_NAT,
    UNPLACED = HT_EVIDENCE_NAT, /* the evidence that is left to a cell whose place is a guess */
};

/* Where the count may have gone wrong: the cells before `first` and from `last` on are in place. */
typedef struct {
    int first, last;
    bool in_hole;
} seam;

static int suspicion(const ht_layout *l, int at)
{
    const ht_cell *cell = &l->cells.at[at];
    if (cell->unheard)
        return 3;
    if (cell->broken)
        return (at - l->at) % l->stride > l->stride - 8 ? 2 : 1;
    return 0;
}

static seam find_seam(const ht_layout *l, int to)
{
    seam s = {l->at, to, false};
    int worst = 0;
    int weakest = SUSPECT_BELOW;
    for (int at = l->at; at <= to && at < l->cells.count; at++) {
        const int rank = at == l->at && !l->cells.at[at].unheard ? 0 : suspicion(l, at);
        const int evidence = abs(l->cells.at[at].evidence);
        if (rank > worst || (worst == 0 && evidence < weakest)) {
            s = (seam){at, at, rank == 3};
            worst = rank;
            weakest = evidence;
        }
        if (rank > 0 && rank == worst)
            s.last = at + s.in_hole < to ? at + s.in_hole : to;
    }
    return s;
}

/* Whether the silence before a cell is as long as `slip` cells, so that nothing was cut. */
static bool has_room(const ht_layout *l, int at, int slip)
{
    if (at == 0 || at >= l->cells.count)
        return false;
    const double gap_s = l->cells.at[at].seconds - l->cells.at[at - 1].seconds;
    return fabs(gap_s / ht_cells_pace_s(&l->cells, at - 64, at + 64) - 1 - slip) < 0.5;
}

/* The cells from l->at to `to`, with `slip` more or fewer at the seam. */
static void mend(const ht_layout *l, int to, int slip, ht_cells *out)
{
    seam s = find_seam(l, to);
    int reach = s.in_hole || has_room(l, s.last, slip) ? 0 : JOINT_CELLS;
    if (s.last - s.first < -slip) {
        /* Heard cells must go. A hole does not explain that, nor does a break if they are many. */
        if (s.in_hole || slip < -l->stride)
            reach = to - l->at;
        s.first = s.last + slip < l->at ? l->at : s.last + slip;
        s.last = s.first - slip;
    }
    const int head = s.last - l->at + (slip < 0 ? slip : 0);
    ht_cells_append(out, l->cells.at + l->at, head);
    const ht_cell *next = &l->cells.at[ht_clamp_int(s.last, 0, l->cells.count - 1)];
    ht_cells_add_unheard(out, slip, next[s.last > 0 ? -1 : 0], next->seconds);
    const int tail = out->count;
    ht_cells_append(out, l->cells.at + s.last, to - s.last);
    for (int i = ht_clamp_int(s.first - l->at - reach, 0, tail); i < tail + reach && i < out->count;
         i++)
        ht_cell_weaken(&out->at[i], UNPLACED);
}

/* Goes over from the first hearing to the second in the middle of what they share. The joint may
 * lie in bytes that are already laid out, if chance let them pass. */
static void cut_repeat(ht_layout *l, int to, int distance, ht_cell_range repeat, ht_cells *out)
{
    const int cut = ht_clamp_int((repeat.from + repeat.to) / 2, l->at, to - distance);
    ht_cells_append(out, l->cells.at + l->at, cut - l->at);
    ht_cells_append(out, l->cells.at + cut + distance, to - cut - distance);
    for (int i = l->bits.count - 1; i >= 0 && i >= l->bits.count - (cut - repeat.to); i--)
        ht_cell_weaken(&l->bits.at[i], UNPLACED);
}

void ht_layout_bridge(ht_layout *l, int to, int count)
{
    const int slip = count * l->stride - (to - l->at);
    if (slip == 0) {
        ht_layout_take(l, count);
        return;
    }
    ht_cells mended = {0};
    ht_cell_range repeat;
    if (slip < 0 && ht_layout_find_repeat(l, to, -slip, &repeat) && repeat.from <= to + slip)
        cut_repeat(l, to, -slip, repeat, &mended);
    else
        mend(l, to, slip, &mended);
    for (int end = l->stride; end <= mended.count; end += l->stride)
        ht_layout_add_byte(l, mended.at + end - l->stride);
    l->failed |= mended.failed;
    ht_cells_free(&mended);
    l->at = to;
    l->slips++;
}
