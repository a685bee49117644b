#include "decode/frame/framer.h"

#include "decode/frame/gaps.h"
#include "decode/frame/layout.h"
#include "decode/frame/leftover.h"
#include "decode/frame/sync.h"

#include <math.h>

enum {
    HEADER_CELLS = 128,   /* enough after a sync byte to tell its kind */
    MOST_CELLS = 1 << 20, /* twice the largest file */
    MOST_FALSE_STARTS = 4,
    CLOSING_CELLS = 7, /* writers that stop before their last byte is out are not rare */
};

/* After this much silence a file has ended; one that still lacks its end is given longer. */
static const double CLOSED_AFTER_S = 2.5;
static const double ABANDONED_AFTER_S = 60;

typedef enum {
    OPEN,
    CLOSED,
    FINAL
} closure;

/* A copy as far as its body goes, and where that ends in the track. */
typedef struct {
    ht_copy copy;
    int end;
    int slips;
} cutting;

static int index_after(const ht_cells *track, int from, int to, double seconds)
{
    while (from < to && track->at[from].seconds <= seconds)
        from++;
    return from;
}

static cutting cut(const ht_framer *f, int from, int to, bool headed)
{
    cutting c = {.copy = {.machine = f->machine, .headed = headed}, .end = from};
    ht_cells *cells = &c.copy.cells;
    ht_fill_holes(f->track, from, to, ht_stride(f->machine), headed, cells);
    if (cells->count == 0)
        return c;
    const ht_cell last = cells->at[cells->count - 1];
    const double pace_s = ht_cells_pace_s(cells, cells->count - 64, cells->count);
    ht_cells_add_unheard(cells, CLOSING_CELLS, last, last.seconds + (CLOSING_CELLS + 1) * pace_s);

    ht_layout layout;
    ht_layout_run(&layout, &c.copy);
    cells->failed |= layout.failed;
    cells->count = c.copy.body = layout.complete ? layout.at : cells->count - CLOSING_CELLS;
    c.copy.complete = layout.complete;
    c.copy.kind = layout.kind;
    c.copy.slow = layout.machine == HT_MACHINE_LEVEL1;
    c.slips = layout.slips;
    ht_layout_free(&layout);
    if (cells->count > 0) {
        c.copy.from_s = cells->at[0].seconds;
        c.copy.to_s = cells->at[cells->count - 1].seconds;
        c.end = index_after(f->track, from, to, c.copy.to_s);
    }
    return c;
}

/* The next start that no file would hold by chance. Without one, it lies at the track's end. */
static ht_start find_barrier(const ht_framer *f, int from)
{
    const int count = f->track->count;
    for (ht_start start; ht_find_start(f->track, f->machine, from, count, &start);
         from = start.first + 1) {
        if (start.plain)
            return start;
    }
    return (ht_start){.leader = count, .first = count};
}

/* Print-through can put a faint copy of a file's start into the silence before its leader. */
static bool is_foretaste(const ht_framer *f, const ht_start *start)
{
    const ht_cells *track = f->track;
    const ht_start next = find_barrier(f, start->first + 1);
    return next.first < track->count &&
           ht_island_end(track, start->first, next.first) == next.first &&
           track->at[next.first].seconds - track->at[start->first].seconds < HT_ECHO_REACH_S &&
           ht_is_echo(track, start->leader, start->first,
                      ht_cells_level_db(track, next.leader, next.first + HEADER_CELLS));
}

static bool find_file(const ht_framer *f, int from, ht_start *start)
{
    for (; ht_find_start(f->track, f->machine, from, f->track->count, start);
         from = start->first + 1) {
        if (!is_foretaste(f, start))
            return true;
    }
    return false;
}

/* A block of machine code may hold what looks like a start. Tries to read on through it. */
static bool cut_through(const ht_framer *f, int first, ht_start barrier, cutting *c)
{
    bool passed_header = false;
    for (int i = 0; i < MOST_FALSE_STARTS && barrier.first < f->track->count; i++) {
        passed_header |= barrier.has_header;
        barrier = find_barrier(f, barrier.first + 1);
        cutting longer = cut(f, first, barrier.first, true);
        if (longer.copy.complete && (longer.slips == 0 || !passed_header)) {
            ht_cells_free(&c->copy.cells);
            *c = longer;
            return true;
        }
        ht_cells_free(&longer.copy.cells);
    }
    return barrier.first < f->track->count;
}

/* Returns false if more cells may yet change the file. */
static bool cut_file(const ht_framer *f, const ht_start *start, closure state, cutting *c)
{
    const ht_start barrier = find_barrier(f, start->first + 1);
    const bool last = barrier.first == f->track->count;
    *c = (cutting){0};
    if (last && state == OPEN)
        return false;
    /* The next leader may have taken in the zeros that end this file. */
    *c = cut(f, start->first, barrier.leader, true);
    if (!last && !c->copy.complete && c->copy.kind != HT_KIND_UNKNOWN) {
        cutting longer =
            cut(f, start->first, ht_island_end(f->track, barrier.leader - 1, barrier.first), true);
        ht_cells_free(longer.copy.complete ? &c->copy.cells : &longer.copy.cells);
        *c = longer.copy.complete ? longer : *c;
    }
    bool settled = c->copy.complete || !last;
    if (!last && !c->copy.complete && c->copy.kind == HT_KIND_SYSTEM)
        settled = cut_through(f, start->first, barrier, c) || state != OPEN;
    c->copy.from_s = f->track->at[start->leader].seconds;
    return settled || state == FINAL;
}

static void keep(ht_framer *f, ht_copy copy)
{
    ht_copies_insert(f->found, f->found->count, copy);
}

/* Salvages what lies between two files. */
static void frame_leftover(ht_framer *f, int from, int to, double next_db)
{
    const ht_cells *track = f->track;
    while ((from = ht_leftover_start(track, from, to)) < to) {
        const bool after_file = track->at[from].seconds < f->loud_until_s + HT_ECHO_REACH_S;
        const bool before_file =
            to < track->count && track->at[to].seconds - track->at[from].seconds < HT_ECHO_REACH_S;
        const double loud_db =
            fmax(after_file ? f->loud_db : -INFINITY, before_file ? next_db : -INFINITY);
        const int end = ht_leftover_end(track, from, to);
        cutting c = cut(f, from, end, false);
        if (c.copy.kind == HT_KIND_UNKNOWN) {
            ht_cells_free(&c.copy.cells);
            c = cut(f, from, ht_data_end(track, from, end, end == to && before_file), false);
        }
        if (c.copy.kind != HT_KIND_UNKNOWN || !ht_is_echo(track, from, c.end, loud_db))
            keep(f, c.copy);
        else
            ht_cells_free(&c.copy.cells);
        from = c.copy.complete ? c.end : end;
    }
}

/* Adds the trailing bytes, which lie before `limit`, and returns where they end. */
static int add_trailing(const ht_framer *f, cutting *c, int limit)
{
    if (!c->copy.complete)
        return c->end;
    int end = ht_trailing_end(f->track, c->end, limit, c->copy.kind == HT_KIND_SYSTEM);
    const int adjoining = ht_trailing_end(f->track, c->end, limit, false);
    if (end > adjoining) { /* blocks or lines after a pause are what is left of another file */
        cutting later = cut(f, adjoining, end, false);
        end = later.copy.kind == HT_KIND_UNKNOWN ? end : adjoining;
        ht_cells_free(&later.copy.cells);
    }
    if (end <= c->end)
        return c->end;
    ht_fill_holes(f->track, c->end, end, ht_stride(f->machine), true, &c->copy.cells);
    c->copy.to_s = f->track->at[end - 1].seconds;
    return end;
}

/* Returns how many cells are done with. */
static int frame(ht_framer *f, closure state)
{
    const ht_cells *track = f->track;
    int done = 0;
    ht_start start;
    bool more = find_file(f, 0, &start);
    while (more) {
        cutting c;
        const bool settled = cut_file(f, &start, state, &c);
        ht_start next = {.leader = track->count};
        more = settled && find_file(f, c.end > start.first ? c.end : start.first + 1, &next);
        if (!settled || (!more && state == OPEN)) {
            ht_cells_free(&c.copy.cells);
            return done;
        }
        const double level_db = ht_cells_level_db(track, start.first, c.end);
        frame_leftover(f, done, start.leader, level_db);
        done = add_trailing(f, &c, more ? next.leader : track->count);
        f->loud_db = level_db;
        f->loud_until_s = track->at[done - 1].seconds;
        keep(f, c.copy);
        start = next;
    }
    if (state == OPEN)
        return done;
    frame_leftover(f, done, track->count, -INFINITY);
    return track->count;
}

/* While cells keep coming, only the start of another file can end one. */
static bool has_new_start(ht_framer *f)
{
    const int to = f->track->count - HEADER_CELLS;
    if (f->track->count < f->next_try || to <= f->scanned)
        return false;
    const bool found = ht_find_sync(f->track->at, f->machine, f->scanned, to) < to;
    f->scanned = to;
    return found;
}

void ht_framer_run(ht_framer *framer, double horizon_s)
{
    ht_framer *f = framer;
    ht_cells *track = f->track;
    if (track->count == 0)
        return;
    const double silence_s = horizon_s - track->at[track->count - 1].seconds;
    closure state = silence_s > CLOSED_AFTER_S ? CLOSED : OPEN;
    if (silence_s > ABANDONED_AFTER_S || track->count > MOST_CELLS)
        state = FINAL;
    /* A file that lacks its end is not cut anew at every silence, which keeps the time linear. */
    const bool has_grown = track->count > f->tried_closed + f->tried_closed / 8;
    if (state == OPEN ? !has_new_start(f) : state == CLOSED && !has_grown)
        return;

    ht_drop_stray_islands(track, horizon_s - HT_ISLAND_GAP_S);
    const int done = frame(f, state);
    if (f->spent)
        ht_cells_append(f->spent, track->at, done);
    ht_cells_drop_front(track, done);
    f->tried_closed = state == OPEN ? 0 : track->count;
    f->scanned = f->scanned > done ? f->scanned - done : 0;
    f->next_try = track->count + track->count / 4; /* keeps the time linear when starts abound */
}
