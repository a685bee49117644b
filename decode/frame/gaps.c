#include "decode/frame/gaps.h"

#include "decode/frame/leftover.h"

#include <math.h>
#include <stdlib.h>

enum {
    SMALLEST_ISLAND = 8, /* a lone byte between two pauses */
    TRUSTED_ISLAND = 128,
    SHORT_PAUSE_CELLS = 3,
    EDGE_CELLS = 2,
    AT_EDGE = 2 * HT_EVIDENCE_NAT,
    EXACT_HOLE_CELLS = 16, /* wow cannot change the count of a hole as short as this */
    PLACEABLE_ISLAND = 32, /* a shorter one between two holes cannot be placed */
};

static const double LONGEST_HOLE_S = 10;
static const double LONGEST_MUTE_S = 0.4;
static const double FADE_DB = 3.5;
static const double FAINT_DB = 12;

int ht_island_end(const ht_cells *cells, int from, int to)
{
    int last = from;
    for (int i = from + 1; i < to; i++) {
        if (cells->at[i].unheard)
            continue;
        if (cells->at[i].seconds - cells->at[last].seconds > HT_ISLAND_GAP_S)
            break;
        last = i;
    }
    return last < to ? last + 1 : to;
}

static bool is_stray(const ht_cell *cell, int count)
{
    if (count >= TRUSTED_ISLAND)
        return false;
    int poor = 0;
    for (int i = 1; i < count; i++)
        poor += (abs(cell[i].evidence) < 6 * HT_EVIDENCE_NAT) + cell[i].broken;
    return count < SMALLEST_ISLAND || poor > count / 3;
}

void ht_drop_stray_islands(ht_cells *track, double before_s)
{
    int kept = 0;
    for (int from = 0, to = 0; from < track->count; from = to) {
        to = ht_island_end(track, from, track->count);
        if (track->at[to - 1].seconds < before_s && is_stray(track->at + from, to - from))
            continue;
        for (int i = from; i < to && kept < from; i++)
            track->at[kept + i - from] = track->at[i];
        kept += to - from;
    }
    track->count = kept;
}

/* A writer stops and starts at full level; a dropout fades out or in. */
static bool is_abrupt(const ht_cells *track, int after)
{
    const double around = fmax(ht_cells_level_db(track, after - 40, after - 8),
                               ht_cells_level_db(track, after + 8, after + 40));
    return ht_cells_level_db(track, after - 2, after) > around - FADE_DB &&
           ht_cells_level_db(track, after, after + 2) > around - FADE_DB;
}

/* Otherwise the signal has ended, and what follows is an echo or noise. */
static bool comes_back(const ht_cells *track, int after)
{
    return ht_cells_level_db(track, after + 8, after + 40) >
           ht_cells_level_db(track, after - 40, after - 8) - HT_ECHO_DB;
}

/* How long a cell lasted, by the last one before it that had the same bit. */
static double length_s(const ht_cells *track, int at, double otherwise_s)
{
    const ht_cell *cells = track->at;
    for (int i = at - 1; i >= 0 && i > at - 64; i--) {
        if ((cells[i].evidence > 0) == (cells[at].evidence > 0) && !cells[i + 1].broken)
            return cells[i + 1].seconds - cells[i].seconds;
    }
    return otherwise_s;
}

/* Whether the cells from `at` to the next break have a 0 wherever a start bit belongs. */
static bool fits_start_bits(const ht_cells *track, int at, int from, int stride)
{
    for (int i = at;
         i < track->count && i < at + 32 * stride && (i <= from || !track->at[i].broken); i++) {
        if (i >= from && (i - at) % stride == 0 && track->at[i].evidence > 0)
            return false;
    }
    return true;
}

/* A start bit that is drawn out for a pause may not be heard as a cell. */
static bool lost_start_bit(const ht_cells *track, int after, int phase, int stride)
{
    return stride > 8 && phase == 0 && !fits_start_bits(track, after, after, stride) &&
           fits_start_bits(track, after - 1, after, stride);
}

/* How many cells were lost before the one at `after`. `phase` is its place in its byte if none
 * were, or negative if that is not known. */
static int count_lost(const ht_cells *track, int after, int phase, int stride)
{
    const double pace_s = ht_cells_pace_s(track, after - 128, after + 128);
    const double gap_s =
        fmin(track->at[after].seconds - track->at[after - 1].seconds, LONGEST_HOLE_S);
    const int room = (int)lround((gap_s - length_s(track, after - 1, pace_s)) / pace_s);
    if (lost_start_bit(track, after, phase, stride) &&
        (room <= SHORT_PAUSE_CELLS || is_abrupt(track, after)))
        return 1;
    phase = phase == stride - 8 ? 0 : phase; /* a start bit is part of the pause */
    if (room <= 0 || (phase == 0 && room <= SHORT_PAUSE_CELLS))
        return 0;
    if (!is_abrupt(track, after))
        return room;
    if (phase <= 0)
        return 0;
    return gap_s < LONGEST_MUTE_S ? room : stride - phase;
}

static void doubt_cell(ht_cell *cell)
{
    ht_cell_weaken(cell, AT_EDGE);
    cell->own = cell->evidence;
}

/* Where a signal fades into a hole, its last cells may be noise that the path mistook for it. */
static void doubt_faint_edge(ht_cells *cells, int from, int to, double usual_db)
{
    for (int i = from < 0 ? 0 : from; i < to && i < cells->count; i++) {
        if (cells->at[i].level_db < usual_db - FAINT_DB)
            doubt_cell(&cells->at[i]);
    }
}

/* The hole may have swallowed the second half of the last cell, and a 1 without that is a 0. That
 * matters where a checksum can fill the hole. */
static void doubt_last_cell(ht_cells *cells)
{
    if (cells->count > 0 && cells->at[cells->count - 1].evidence < 0)
        doubt_cell(&cells->at[cells->count - 1]);
}

void ht_fill_holes(const ht_cells *track, int from, int to, int stride, bool aligned, ht_cells *out)
{
    const int first = out->count;
    int lost_before = 0;
    int last_hole_end = -PLACEABLE_ISLAND;
    while (from < to && !out->failed) {
        int end = from + 1;
        while (end < to && !track->at[end].broken)
            end++;
        const int start = out->count;
        ht_cells_append(out, track->at + from, end - from);
        const int lost =
            end < to ? count_lost(track, end, aligned ? (out->count - first) % stride : -1, stride)
                     : 0;
        if (lost_before > 0)
            doubt_faint_edge(out, start, start + EDGE_CELLS,
                             ht_cells_level_db(track, from - 128, from + 128));
        if (lost > 0)
            doubt_faint_edge(out, out->count - EDGE_CELLS, out->count,
                             ht_cells_level_db(track, end - 128, end + 128));
        if (lost > (stride > 8) && lost <= EXACT_HOLE_CELLS && comes_back(track, end))
            doubt_last_cell(out);
        lost_before = lost;
        if (lost > EXACT_HOLE_CELLS) {
            for (int i = last_hole_end;
                 out->count - last_hole_end < PLACEABLE_ISLAND && i < out->count; i++)
                ht_cell_weaken(&out->at[i], HT_EVIDENCE_NAT);
            last_hole_end = out->count + lost;
            aligned = false;
        }
        if (lost > 0)
            ht_cells_add_unheard(out, lost, track->at[end - 1], track->at[end].seconds);
        from = end;
    }
}
