/* A stretch that is heard twice, as when a transfer was stopped and wound back a little. Its cells
 * equal those a fixed distance later, so it can be cut out far from the joint. */
#include "decode/frame/layout.h"

#include "decode/frame/leftover.h"

#include <stdlib.h>

enum {
    SURE = 10 * HT_EVIDENCE_NAT,
    SHORTEST = 24,       /* cells; a shorter stretch comes again by chance */
    SPOILED_CELLS = 8,   /* at most, by the joint */
    FEWEST_CHANGES = 12, /* from bit to bit; a run of equal bits repeats at any distance */
};

static bool may_be_equal(const ht_cell *a, const ht_cell *b)
{
    return !a->unheard && !b->unheard &&
           ((a->evidence > 0) == (b->evidence > 0) || abs(a->evidence) < SURE ||
            abs(b->evidence) < SURE);
}

static int count_changes(const ht_cell *cells, ht_cell_range stretch)
{
    int changes = 0;
    for (int at = stretch.from + 1; at < stretch.to; at++)
        changes += (cells[at].evidence > 0) != (cells[at - 1].evidence > 0);
    return changes;
}

bool ht_layout_find_repeat(const ht_layout *l, int to, int distance, ht_cell_range *found)
{
    if (distance < SHORTEST)
        return false;
    const ht_cell *cells = l->cells.at;
    const int end = ht_clamp_int(to, 0, l->cells.count - distance);
    int candidates = 0;
    for (int from = ht_clamp_int(l->at - 2 * distance, 0, l->at); from < end; from++) {
        ht_cell_range run = {from, from};
        while (run.to < end && may_be_equal(&cells[run.to], &cells[run.to + distance]))
            run.to++;
        if (run.to - run.from >= distance - SPOILED_CELLS &&
            count_changes(cells, run) >= FEWEST_CHANGES &&
            !ht_is_echo(&l->cells, run.from + distance, run.to + distance,
                        ht_cells_level_db(&l->cells, run.from, run.to))) {
            *found = run;
            candidates++;
        }
        from = run.to;
    }
    return candidates == 1;
}

bool ht_layout_has_repeat(const ht_layout *l, int to, int distance)
{
    ht_cell_range found;
    return ht_layout_find_repeat(l, to, distance, &found);
}
