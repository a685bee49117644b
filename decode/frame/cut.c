#include "decode/frame/cut.h"

#include "decode/align/layout.h"
#include "decode/frame/unframed.h"

enum {
    MOST_FALSE_STARTS = 4 /* plain ones, in the blocks of one file */
};

/* Longer than the pauses of any known binary record. Only PRINT# may stop for longer. */
static const double LONGEST_PAUSE_S = 2.4;

/* A record of no known kind ends at a long silence, or where only its echo goes on. */
static int unknown_end(const ht_cells *cells)
{
    int end = ht_island_end(cells, 0, cells->count);
    const double level_db = ht_cells_level_db(cells, 0, end);
    while (end < cells->count && ht_cell_step_s(cells->at + end) < LONGEST_PAUSE_S &&
           !ht_cells_are_echo(cells, end, ht_unframed_end(cells, end, cells->count), level_db))
        end = ht_island_end(cells, end, cells->count);
    return end;
}

/* Copies cells up to `end`, with erased ones in what the alignment took for holes. Nothing else of
 * it is kept, as more copies may yet be merged into this one. */
static void fill_holes(const ht_cells *cells, const ht_alignment *bits, int end, ht_cells *out)
{
    int done = 0;
    for (int at = 0, erased = 0; at < bits->count && bits->at[at].source < end; at++) {
        const ht_placed *placed = &bits->at[at];
        if (!placed->cell.erased && erased > 0 && placed->source > 0 &&
            placed->cell.late > HT_LATE_UNIT / 2) {
            ht_cells_append(out, cells->at + done, placed->source - done);
            for (int i = at - erased; i < at; i++)
                ht_cells_add(out, bits->at[i].cell);
            ht_cell after = cells->at[placed->source];
            after.late = (int16_t)(erased > 8 ? 0 : after.late - erased * HT_LATE_UNIT);
            ht_cells_add(out, after);
            done = placed->source + 1;
        }
        erased = placed->cell.erased ? erased + 1 : 0;
    }
    ht_cells_append(out, cells->at + done, end - done);
}

ht_cutting ht_cut(const ht_stream *stream, int from, int to, bool headed)
{
    ht_cutting c = {.copy = {.machine = stream->machine, .headed = headed}, .end = from};
    ht_copy whole = c.copy;
    whole.cells = ht_cells_view(stream->cells, from, to);
    if (to <= from || !whole.cells.at)
        return c;
    ht_layout layout;
    c.copy.cells.failed = !ht_layout_run(&layout, &whole, stream->tuning, HT_LAY_OUTLINE);
    if (!c.copy.cells.failed) {
        const int after = ht_layout_end(&layout);
        int end =
            layout.complete && after < layout.bits.count ? layout.bits.at[after].source : to - from;
        end = layout.grammar || !headed ? end : unknown_end(&whole.cells);
        fill_holes(&whole.cells, &layout.bits, end, &c.copy.cells);
        c.end = from + end;
        c.smooth = !layout.pieces.stumbled;
        c.copy.body = c.copy.cells.count;
        c.copy.complete = layout.complete || (headed && !layout.grammar);
        c.copy.proven = layout.pieces.count > 2;
        c.copy.slow = layout.machine == HT_MACHINE_LEVEL1;
        if (layout.grammar)
            c.copy.kind = layout.grammar->kind ? layout.grammar->kind : HT_KIND_SYSTEM;
    }
    ht_layout_free(&layout);
    return c;
}

static void choose(ht_cutting *c, ht_cutting other, bool better)
{
    ht_cells_free(better ? &c->copy.cells : &other.copy.cells);
    *c = better ? other : *c;
}

/* The next leader may have taken in the zeros that end this file. */
static ht_cutting cut_before(const ht_stream *stream, int first, const ht_start *next)
{
    const int leader = next->leader > first ? next->leader : first;
    ht_cutting c = ht_cut(stream, first, leader, true);
    const int joined = ht_island_end(stream->cells, leader - 1, next->first);
    if (!c.copy.complete && joined > leader) {
        const ht_cutting longer = ht_cut(stream, first, joined, true);
        choose(&c, longer, longer.copy.complete);
    }
    return c;
}

/* A file may hold what looks like a start. It reads on through any that is not plain, and a file
 * with checksums through a few that are. Each try reaches twice as far, to keep the time linear. */
ht_cutting ht_cut_file(const ht_stream *stream, const ht_start *start, ht_start next, bool *last)
{
    const int count = stream->cells->count;
    ht_cutting c = cut_before(stream, start->first, &next);
    bool passed_header = false;
    for (int plain = 0; next.first < count && plain < MOST_FALSE_STARTS;) {
        const bool has_end = c.copy.kind == HT_KIND_UNKNOWN
                                 ? next.plain || ht_opens_island(stream->cells, next.leader)
                                 : c.copy.complete;
        if (has_end || (next.plain && c.copy.kind != HT_KIND_SYSTEM))
            break;
        plain += next.plain;
        passed_header |= next.has_header;
        const int reach = start->first + 2 * (next.first - start->first);
        do
            next = ht_find_start(stream, next.first, count);
        while (!next.plain && next.first < count && next.first < reach);
        const ht_cutting longer = cut_before(stream, start->first, &next);
        choose(&c, longer,
               plain == 0 || (longer.copy.complete && (longer.smooth || !passed_header)));
    }
    *last = next.first == count;
    return c;
}
