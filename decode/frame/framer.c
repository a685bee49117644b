#include "decode/frame/framer.h"

#include "decode/frame/cut.h"
#include "decode/frame/unframed.h"

#include <math.h>

enum {
    HEADER_CELLS = 160,   /* enough after a sync byte to tell its kind */
    MOST_CELLS = 1 << 20, /* twice the largest file */
};

/* After this much silence a file has ended; one that still lacks its end is given longer. */
static const double CLOSED_AFTER_S = 2.5;
static const double ABANDONED_AFTER_S = 60;

typedef enum {
    OPEN,
    CLOSED,
    FINAL
} closure;

static int frame(ht_framer *f, closure state);

/* Print-through can put a faint copy of a file's start into the silence before its leader. */
static bool is_foretaste(const ht_cells *cells, const ht_start *start, const ht_start *next)
{
    return next->first < cells->count && next->plain &&
           ht_island_end(cells, start->first, next->first) == next->first &&
           ht_cell_s(cells->at + next->first) - ht_cell_s(cells->at + start->first) <
               2 * HT_ECHO_REACH_S &&
           ht_cells_are_echo(cells, start->leader, start->first,
                             ht_cells_level_db(cells, next->leader, next->first + HEADER_CELLS));
}

/* `from` and `to` are its cells in the stream, with leader and trailing bytes. */
static void keep(ht_framer *f, ht_copy copy, int from, int to)
{
    const ht_cells *cells = f->stream.cells;
    copy.take = f->take;
    copy.channel = f->channel;
    copy.backwards = f->backwards;
    const double first_s = ht_copy_time_s(&copy, cells->at + from);
    const double last_s = ht_copy_time_s(&copy, cells->at + (to > from ? to - 1 : from));
    copy.from_s = fmin(first_s, last_s);
    copy.to_s = fmax(first_s, last_s);
    ht_copies_insert(f->found, f->found->count, copy);
}

/* Frames the cells as those of a tape that runs backwards, if a start shows that it does. */
static bool frame_backwards(const ht_framer *f, int from, int to) // NOLINT(misc-no-recursion)
{
    ht_cells mirrored = {0};
    ht_framer other = {{&mirrored, f->stream.machine, f->stream.tuning},
                       f->take,
                       f->channel,
                       .backwards = true,
                       .found = f->found,
                       .loud_until_s = -INFINITY};
    if (!f->backwards)
        ht_mirror(f->stream.cells, from, to, f->stream.machine, &mirrored);
    ht_start start = ht_find_start(&other.stream, 0, mirrored.count);
    while (start.first < mirrored.count && !start.plain &&
           (start.leader > 16 || start.first < HEADER_CELLS))
        start = ht_find_start(&other.stream, start.first, mirrored.count);
    const bool found = start.first < mirrored.count;
    if (found)
        frame(&other, FINAL);
    f->found->failed |= mirrored.failed;
    ht_cells_free(&mirrored);
    return found;
}

/* Salvages what lies between two files. */
static void frame_rest(ht_framer *f, int from, int to, double next_db) // NOLINT(misc-no-recursion)
{
    const ht_cells *cells = f->stream.cells;
    if (ht_unframed_start(cells, from, to) == to || frame_backwards(f, from, to))
        return;
    while ((from = ht_unframed_start(cells, from, to)) < to) {
        const double from_s = ht_cell_s(cells->at + from);
        const bool after_file = from_s < f->loud_until_s + HT_ECHO_REACH_S;
        const bool before_file =
            to < cells->count && ht_cell_s(cells->at + to) - from_s < HT_ECHO_REACH_S;
        const double loud_db =
            fmax(after_file ? f->loud_db : -INFINITY, before_file ? next_db : -INFINITY);
        const int end = ht_unframed_end(cells, from, to);
        ht_cutting c = {0};
        for (int reach = 1 << 13; !c.copy.complete && c.end < end; reach *= 4) {
            ht_cells_free(&c.copy.cells);
            c = ht_cut(&f->stream, from, ht_clamp_int(from + reach, from, end), false);
        }
        if (c.copy.kind == HT_KIND_UNKNOWN) {
            ht_cells_free(&c.copy.cells);
            c = ht_cut(&f->stream, from, ht_data_end(cells, from, end, end == to && before_file),
                       false);
        }
        if (c.end > from &&
            (c.copy.kind != HT_KIND_UNKNOWN || !ht_cells_are_echo(cells, from, c.end, loud_db)))
            keep(f, c.copy, from, c.end);
        else
            ht_cells_free(&c.copy.cells);
        from = c.copy.complete ? c.end : end;
    }
}

/* What a file has drowned, such as the other channel, is heard once that has ended. */
static bool is_fainter(const ht_cells *cells, int from, int to)
{
    return ht_cells_level_db(cells, from + 16, ht_clamp_int(from + 512, from, to)) <
           ht_cells_level_db(cells, from - HEADER_CELLS, from) - 1.5 * HT_ECHO_DB;
}

/* Adds the trailing bytes, which lie before `limit`, and returns where they end. Blocks or lines
 * are none: they are what is left of an older file. Nor is much data after BASIC, which no loader
 * could read. */
static int add_trailing(const ht_framer *f, ht_cutting *c, int limit)
{
    const ht_cells *cells = f->stream.cells;
    const bool may_load = c->copy.kind == HT_KIND_SYSTEM || c->copy.kind == HT_KIND_UNKNOWN;
    int end = c->copy.complete ? ht_trailing_end(cells, c->end, limit, may_load) : c->end;
    if (end > c->end + HEADER_CELLS && is_fainter(cells, c->end, end))
        return c->end;
    if (end > c->end + HEADER_CELLS) {
        ht_cutting later = ht_cut(&f->stream, c->end, end, false);
        /* A loader's own blocks follow in step, at the same speed and level. */
        const bool is_loaders = may_load && later.copy.kind == HT_KIND_SYSTEM &&
                                ht_is_written(cells, c->end - 8, c->end + 64) && later.smooth &&
                                ht_trailing_end(cells, c->end, limit, false) == end;
        if (later.copy.kind != HT_KIND_UNKNOWN
                ? !is_loaders
                : !may_load && ht_data_end(cells, c->end, end, false) > c->end + 2 * HEADER_CELLS)
            end = c->end;
        ht_cells_free(&later.copy.cells);
    }
    ht_cells_append(&c->copy.cells, cells->at + c->end, end - c->end);
    return end;
}

/* Returns how many cells are done with. */
static int frame(ht_framer *f, closure state) // NOLINT(misc-no-recursion): once, for backwards
{
    const ht_cells *cells = f->stream.cells;
    int done = 0;
    for (ht_start start = ht_find_start(&f->stream, 0, cells->count), next;
         start.first < cells->count; start = next) {
        next = ht_find_start(&f->stream, start.first, cells->count);
        if (next.first == cells->count && state == OPEN)
            return done;
        if (is_foretaste(cells, &start, &next))
            continue;
        bool last = false;
        ht_cutting c = ht_cut_file(&f->stream, &start, next, &last);
        if (last && state != FINAL && (state == OPEN || !c.copy.complete)) {
            ht_cells_free(&c.copy.cells);
            return done;
        }
        if (next.leader < c.end)
            next = ht_find_start(&f->stream, c.end, cells->count);
        const double level_db = ht_cells_level_db(cells, start.first, c.end);
        frame_rest(f, done, start.leader, level_db);
        done = add_trailing(f, &c, next.leader);
        /* Any few letters and a 0D pass for data, so it ends only where the signal does. */
        c.copy.complete &= c.copy.kind != HT_KIND_DATA ||
                           ht_island_end(cells, done - 1, next.leader) < done + HEADER_CELLS;
        f->loud_db = level_db;
        f->loud_until_s = ht_cell_s(cells->at + done - 1);
        keep(f, c.copy, start.leader, done);
    }
    if (state == OPEN)
        return done;
    frame_rest(f, done, cells->count, -INFINITY);
    return cells->count;
}

/* While cells keep coming, only the start of another file can end one. */
static bool has_new_start(ht_framer *f)
{
    const int to = f->stream.cells->count - HEADER_CELLS;
    if (f->stream.cells->count < f->next_try || to <= f->scanned)
        return false;
    const bool found = ht_has_sync(&f->stream, f->scanned, to);
    f->scanned = to;
    return found;
}

void ht_framer_run(ht_framer *framer, double horizon_s)
{
    ht_framer *f = framer;
    ht_cells *cells = f->stream.cells;
    if (cells->count == 0)
        return;
    f->scanned = ht_clamp_int(f->scanned, 0, cells->count); /* cells may have been taken back */
    const double silence_s = horizon_s - ht_cell_s(cells->at + cells->count - 1);
    closure state = silence_s > CLOSED_AFTER_S ? CLOSED : OPEN;
    if (silence_s > ABANDONED_AFTER_S || cells->count > MOST_CELLS)
        state = FINAL;
    /* A file that lacks its end is not cut anew at every silence, which keeps the time linear. */
    const bool has_grown = cells->count > f->tried_closed + f->tried_closed / 8;
    if (state == OPEN ? !has_new_start(f) : state == CLOSED && !has_grown)
        return;

    ht_drop_stray_islands(cells, horizon_s - HT_ISLAND_GAP_S);
    const int done = frame(f, state);
    if (f->spent)
        ht_cells_append(f->spent, cells->at, done);
    ht_cells_remove(cells, 0, done);
    f->tried_closed = state == OPEN ? 0 : cells->count;
    f->scanned = f->scanned > done ? f->scanned - done : 0;
    f->next_try = cells->count + cells->count / 4; /* keeps the time linear when starts abound */
}
