#include "decode/frame/unframed.h"

#include <stdlib.h>

enum {
    RUN = 16, /* cells are judged this many at a time */
    LONGEST_PERIOD = 6,
    FEWEST_VARIED = 7,   /* runs */
    GARBLED_LEADER = 48, /* runs: 1.5 s */
    LEADER_KEPT = 32,
    SMALLEST_ISLAND = 8, /* a lone byte between two pauses */
    TRUSTED_ISLAND = 128,
};

static const double LONGEST_GAP_S = 2.5;
static const double SLOWEST_LOADER = 1.2; /* against the file that loaded it; many are faster */

/* Leaders and steady tones repeat every few cells, whichever modem reads them. */
static bool is_varied(const ht_cell *cell)
{
    for (int period = 1; period <= LONGEST_PERIOD; period++) {
        int changes = 0;
        for (int i = period; i < RUN; i++)
            changes += (cell[i].llr > 0) != (cell[i - period].llr > 0);
        if (changes <= (RUN - period) / 4)
            return false;
    }
    return true;
}

static bool is_steady(const ht_cell *cell)
{
    int breaks = 0;
    int weak = 0;
    for (int i = 0; i < RUN; i++) {
        breaks += cell[i].broken && !(i >= 8 && cell[i - 8].broken); /* one may follow each byte */
        weak += abs(cell[i].llr) < 5 * HT_NAT;
    }
    return breaks <= 1 && weak <= 1;
}

int ht_unframed_start(const ht_cells *cells, int from, int to)
{
    for (int at = from; at + RUN <= to; at += RUN / 2) {
        if (is_varied(cells->at + at)) {
            int start = at;
            while (start > from && at - start < LEADER_KEPT && !ht_opens_island(cells, start))
                start--;
            return start;
        }
    }
    return to;
}

int ht_unframed_end(const ht_cells *cells, int from, int to)
{
    int end = from + 1;
    while (end < to && ht_cell_step_s(cells->at + end) < LONGEST_GAP_S)
        end++;
    return end;
}

int ht_data_end(const ht_cells *cells, int from, int to, bool runs_into_leader)
{
    const bool joined = runs_into_leader && ht_island_end(cells, from, to + 1) > to;
    const int needed = joined ? GARBLED_LEADER : FEWEST_VARIED;
    int last = -1;
    for (int at = from, score = 0; at + RUN <= to; at += RUN) {
        const bool steady = is_steady(cells->at + at);
        const bool varied = steady && is_varied(cells->at + at);
        score = steady ? ht_clamp_int(score + varied, 0, 2 * needed) : score / 2;
        last = varied && score >= needed ? at : last;
    }
    return last < 0 ? from : ht_island_end(cells, last, to);
}

bool ht_is_written(const ht_cells *cells, int from, int to)
{
    for (int at = from; at < to; at++) {
        if (at < 0 || at >= cells->count || abs(cells->at[at].llr) < 10 * HT_NAT ||
            (cells->at[at].broken && (at - from) % 8 > 1))
            return false;
    }
    return true;
}

int ht_trailing_end(const ht_cells *cells, int from, int limit, bool may_be_loader)
{
    if (from == 0 || from >= limit)
        return from;
    const double level_db = ht_cells_level_db(cells, from - 256, from);
    int end = ht_island_end(cells, from - 1, limit);
    if (may_be_loader) {
        const int far = ht_data_end(cells, end, ht_unframed_end(cells, end - 1, limit), false);
        const double pace =
            ht_cells_pace_s(cells, far - 128, far) / ht_cells_pace_s(cells, from - 128, from);
        if (pace < SLOWEST_LOADER && !ht_cells_are_echo(cells, end, far, level_db))
            end = far;
    }
    return ht_cells_are_echo(cells, from, end, level_db) ? from : end;
}

static bool is_stray(const ht_cell *cell, int count)
{
    int poor = 0;
    for (int i = 1; i < count && count < TRUSTED_ISLAND; i++)
        poor += (abs(cell[i].llr) < 6 * HT_NAT) + cell[i].broken;
    return count < SMALLEST_ISLAND || poor > count / 3;
}

void ht_drop_stray_islands(ht_cells *cells, double before_s)
{
    int kept = 0;
    for (int from = 0, to = 0; from < cells->count; from = to) {
        to = ht_island_end(cells, from, cells->count);
        if (ht_cell_s(cells->at + to - 1) < before_s && is_stray(cells->at + from, to - from))
            continue;
        for (int i = from; i < to && kept < from; i++)
            cells->at[kept + i - from] = cells->at[i];
        kept += to - from;
    }
    cells->count = kept;
}

/* A pulse code's bit lies after its clock pulse, and so backwards before it. A square cell stays
 * whole, but the lateness that its length causes moves to its other side. */
void ht_mirror(const ht_cells *cells, int from, int to, ht_machine machine, ht_cells *out)
{
    const bool pulses = ht_machine_get(machine)->signal <= HT_SIGNAL_250;
    for (int at = to - 1; at >= from; at--) {
        const ht_cell *own = &cells->at[at], *next = own + (at + 1 < to);
        const ht_cell *beyond = next + (at + 2 < to);
        ht_cell cell = pulses && at > from ? own[-1] : *own;
        if (pulses && own->broken)
            cell.llr = cell.own = own->behind;
        cell.tick = UINT32_MAX - (pulses || next->broken ? own : next)->tick;
        cell.broken = next->broken || next == own;
        cell.seam = next->seam;
        cell.late = (pulses || next->broken || beyond->broken ? next : beyond)->late;
        ht_cells_add(out, cell);
    }
}
