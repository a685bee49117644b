#include "decode/frame/leftover.h"

#include "decode/frame/gaps.h"

#include <stdlib.h>

enum {
    RUN = 16, /* cells are judged this many at a time */
    LONGEST_PERIOD = 6,
    FEWEST_VARIED = 7,   /* runs */
    GARBLED_LEADER = 48, /* runs: 1.5 s */
    LEADER_KEPT = 32,
};

static const double LONGEST_GAP_S = 2.5;
static const double SLOWEST_LOADER = 1.2; /* against the file that loaded it; many are faster */

/* Leaders and steady tones repeat every few cells, whichever modem reads them. */
static bool is_varied(const ht_cell *cell)
{
    for (int period = 1; period <= LONGEST_PERIOD; period++) {
        int changes = 0;
        for (int i = period; i < RUN; i++)
            changes += (cell[i].evidence > 0) != (cell[i - period].evidence > 0);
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
        weak += abs(cell[i].evidence) < 5 * HT_EVIDENCE_NAT;
    }
    return breaks <= 1 && weak <= 1;
}

int ht_leftover_start(const ht_cells *track, int from, int to)
{
    for (int at = from; at + RUN <= to; at += RUN / 2) {
        if (is_varied(track->at + at)) {
            int start = at;
            while (start > from && at - start < LEADER_KEPT &&
                   track->at[start].seconds - track->at[start - 1].seconds < HT_ISLAND_GAP_S)
                start--;
            return start;
        }
    }
    return to;
}

int ht_leftover_end(const ht_cells *track, int from, int to)
{
    int end = from + 1;
    while (end < to && track->at[end].seconds - track->at[end - 1].seconds < LONGEST_GAP_S)
        end++;
    return end;
}

int ht_data_end(const ht_cells *track, int from, int to, bool runs_into_leader)
{
    const bool joined = runs_into_leader && ht_island_end(track, from, to + 1) > to;
    const int needed = joined ? GARBLED_LEADER : FEWEST_VARIED;
    int last = -1;
    for (int at = from, score = 0; at + RUN <= to; at += RUN) {
        const bool steady = is_steady(track->at + at);
        const bool varied = steady && is_varied(track->at + at);
        score = steady ? ht_clamp_int(score + varied, 0, 2 * needed) : score / 2;
        last = varied && score >= needed ? at : last;
    }
    return last < 0 ? from : ht_island_end(track, last, to);
}

bool ht_is_written(const ht_cells *track, int from, int to)
{
    for (int at = from; at < to; at++) {
        if (at >= track->count || abs(track->at[at].evidence) < 10 * HT_EVIDENCE_NAT ||
            (track->at[at].broken && (at - from) % 8 > 1))
            return false;
    }
    return true;
}

bool ht_is_echo(const ht_cells *track, int from, int to, double loud_db)
{
    return to > from && track->at[to - 1].seconds - track->at[from].seconds < HT_ECHO_REACH_S &&
           ht_cells_level_db(track, from, to) < loud_db - HT_ECHO_DB;
}

int ht_trailing_end(const ht_cells *track, int from, int limit, bool may_be_loader)
{
    if (from == 0 || from >= limit)
        return from;
    const double level_db = ht_cells_level_db(track, from - 256, from);
    int end = ht_island_end(track, from - 1, limit);
    if (may_be_loader) {
        const int far = ht_data_end(track, end, ht_leftover_end(track, end - 1, limit), false);
        const double pace =
            ht_cells_pace_s(track, far - 128, far) / ht_cells_pace_s(track, from - 128, from);
        if (pace < SLOWEST_LOADER && !ht_is_echo(track, end, far, level_db))
            end = far;
    }
    return ht_is_echo(track, from, end, level_db) ? from : end;
}
