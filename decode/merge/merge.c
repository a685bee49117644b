#include "decode/merge/merge.h"

#include "decode/merge/diff.h"

#include <math.h>
#include <stdlib.h>

enum {
    SURE = 12 * HT_NAT,
    WEAK = SURE / 2,
    NO_TICK = 0,
    LONGEST_UNMATCHED = 256, /* between slips that lie too close for the diff */
    BREAK_REACH = 8,         /* a match may run this far past a break by chance */
};

typedef struct {
    const ht_copy *own, *other;
    float share; /* of the weaker ratio that is news */
    float error_scale;
    ht_cells out;
    ht_agreement *agreement;
} merger;

/* Cells of one copy between two matches. */
typedef struct {
    const ht_copy *copy;
    int from, count;
} piece;

/* Two channels of a mono recording, or one take given twice, share their noise. Adding them as if
 * they did not would double the confidence and none of the knowledge. */
static void measure_shared_noise(merger *m, const ht_commons *matches)
{
    double both = 0;
    double own = 1;
    double other = 1;
    int count = 1;
    for (int i = 0; i < matches->count; i++) {
        const ht_cell *a = m->own->cells.at + matches->at[i].a;
        const ht_cell *b = m->other->cells.at + matches->at[i].b;
        for (int k = 0; k < matches->at[i].count; k++, count++) {
            both += a[k].error * b[k].error;
            own += a[k].error * a[k].error;
            other += b[k].error * b[k].error;
        }
    }
    const double correlation = fmin(fabs(both) / sqrt(own * other) + 0.5 / count, 1);
    m->share = (float)((1 - correlation) / (1 + correlation));
    m->error_scale = (float)(1 / sqrt(2 + 2 * correlation));
}

static bool in_conflict(const ht_cell *a, const ht_cell *b)
{
    return abs(a->llr) > SURE && abs(b->llr) > SURE && (a->llr > 0) != (b->llr > 0);
}

/* The cell at a hole's edge may be cut in two, so it must not stand against a whole one. */
static ht_cell cell_to_compare(const ht_cells *cells, int at)
{
    ht_cell cell = cells->at[at];
    if ((at > 0 && cells->at[at - 1].erased) || (at + 1 < cells->count && cells->at[at + 1].erased))
        cell.llr = (int8_t)ht_clamp_int(cell.llr, -SURE, SURE);
    return cell;
}

static void take_timing(ht_cell *cell, const ht_cell *other)
{
    if (cell->erased || cell->seam || (abs(other->late) < abs(cell->late) && cell->broken)) {
        cell->late = other->late;
        cell->broken = other->broken;
        cell->seam = cell->erased && other->seam;
    }
    cell->notched = other->notched && (cell->notched || cell->erased);
    cell->wiped = other->wiped && (cell->wiped || cell->erased);
    if (cell->erased)
        cell->level_db = other->level_db;
    cell->erased = false;
}

static void add_pair(merger *m, int a, int b)
{
    ht_cell cell = cell_to_compare(&m->own->cells, a);
    const ht_cell other = cell_to_compare(&m->other->cells, b);
    const bool in_body = a < m->own->body && b < m->other->body;
    const bool conflict = in_conflict(&cell, &other);
    m->agreement->conflicts += conflict && in_body;
    m->agreement->agreed += cell.llr * other.llr > 0;

    const bool own_stronger = abs(cell.llr) >= abs(other.llr);
    const int strong = own_stronger ? cell.llr : other.llr;
    const int weak = own_stronger ? other.llr : cell.llr;
    /* A ratio that disagrees is no shared noise, so it counts in full. */
    const int sum = strong + (strong * weak < 0 ? weak : (int)(m->share * (float)weak));
    cell.llr = (int8_t)ht_clamp_int(sum, -HT_SUREST, HT_SUREST);
    if (conflict) /* then one of them is wrong in a way that its confidence knows nothing of */
        cell.llr = cell.own > 0 ? HT_NAT : -HT_NAT;
    cell.error =
        (int8_t)ht_clamp(m->error_scale * (float)(cell.error + other.error), -INT8_MAX, INT8_MAX);
    if (!other.erased) /* a flaw that one of them lacks is not on the tape */
        take_timing(&cell, &other);
    cell.blank = cell.llr < 0 && (cell.blank || other.blank);
    ht_cells_add(&m->out, cell);
}

static void add_pairs(merger *m, int a, int b, int count)
{
    for (int i = 0; i < count; i++)
        add_pair(m, a + i, b + i);
}

/* Adds cells that only the other copy has. Their times are set afterwards. */
static void borrow(merger *m, int from, int count)
{
    for (int i = from; i < from + count; i++) {
        ht_cell cell = m->other->cells.at[i];
        cell.tick = NO_TICK;
        cell.own = 0;
        cell.seam = false;
        ht_cells_add(&m->out, cell);
    }
}

/* Spreads the borrowed cells between their neighbours, or carries on at the copy's pace. */
static void set_borrowed_times(ht_cells *cells, double pace_s)
{
    for (int from = 0; from < cells->count; from++) {
        int to = from;
        while (to < cells->count && cells->at[to].tick == NO_TICK)
            to++;
        const double span = pace_s * HT_TICKS_PER_S * (to - from + 1);
        const double next = to < cells->count ? cells->at[to].tick : span;
        const double before = from > 0 ? cells->at[from - 1].tick : fmax(next - span, 0);
        const double after = to < cells->count ? next : fmin(before + span, UINT32_MAX);
        for (int i = from; i < to; i++)
            cells->at[i].tick =
                (uint32_t)(before + (after - before) * (i - from + 1) / (to - from + 1));
        from = to;
    }
}

static int count_trouble(piece p, int weak_below)
{
    int trouble = 0;
    const ht_cells *cells = &p.copy->cells;
    for (int i = ht_clamp_int(p.from - BREAK_REACH, 0, p.from);
         i < p.from + p.count + BREAK_REACH && i < cells->count; i++)
        trouble += cells->at[i].erased + cells->at[i].broken + (abs(cells->at[i].llr) < weak_below);
    return trouble;
}

/* How far two pieces run side by side from their starts (step 1) or ends (step -1), at most `most`.
 */
static int side_by_side(piece a, piece b, int step, int most, bool stop_at_conflict)
{
    const ht_cell *x = a.copy->cells.at + a.from;
    const ht_cell *y = b.copy->cells.at + b.from;
    for (int i = 0; i < most; i++) {
        const ht_cell *p = step > 0 ? x + i : x + a.count - 1 - i;
        const ht_cell *q = step > 0 ? y + i : y + b.count - 1 - i;
        if (p->erased || q->erased || p->broken != q->broken ||
            (stop_at_conflict && in_conflict(p, q)))
            return i;
    }
    return most;
}

static int count_sure(piece p, int head, int tail)
{
    int sure = 0;
    for (int i = p.from + head; i < p.from + p.count - tail && i < p.copy->body; i++)
        sure += abs(p.copy->cells.at[i].llr) > SURE;
    return sure;
}

/* Pairs `head` cells at the start and `tail` at the end; the rest comes from one of the pieces. */
static void add_pieces(merger *m, piece a, piece b, int head, int tail, bool from_own)
{
    /* What both are sure of, and yet matches in no shift, differs in half of its bits. */
    const int unmatched = ht_clamp_int(count_sure(a, head, tail), 0, count_sure(b, head, tail));
    m->agreement->conflicts += unmatched > LONGEST_UNMATCHED ? unmatched / 2 : 0;
    add_pairs(m, a.from, b.from, head);
    if (from_own)
        ht_cells_append(&m->out, m->own->cells.at + a.from + head, a.count - head - tail);
    else
        borrow(m, b.from + head, b.count - head - tail);
    add_pairs(m, a.from + a.count - tail, b.from + b.count - tail, tail);
}

static int shorter_count(piece a, piece b)
{
    return a.count < b.count ? a.count : b.count;
}

/* Where the counts differ, the copy with the less trouble there has the true one. */
static void add_between(merger *m, piece a, piece b, bool after_repeat)
{
    if (a.count == b.count) {
        add_pairs(m, a.from, b.from, a.count);
        return;
    }
    const int lead = count_trouble(b, WEAK) - count_trouble(a, WEAK);
    m->agreement->jumps += lead == 0 || count_trouble(a, 0) + count_trouble(b, 0) == 0;
    const int head = side_by_side(a, b, 1, shorter_count(a, b), true);
    const int tail = side_by_side(a, b, -1, shorter_count(a, b) - head, true);
    add_pieces(m, a, b, head, tail, lead != 0 ? lead > 0 : (a.count > b.count) != after_repeat);
}

static void add_start(merger *m, piece a, piece b)
{
    if (a.copy->headed && b.copy->headed) {
        add_between(m, a, b, false);
        return;
    }
    /* A fragment's first cells may be the garbled edge of whatever erased the rest. */
    const bool from_own = a.copy->headed || (!b.copy->headed && a.count >= b.count);
    add_pieces(m, a, b, 0, side_by_side(a, b, -1, shorter_count(a, b), true), from_own);
}

static void add_end(merger *m, piece a, piece b)
{
    const bool both_whole = a.copy->complete && b.copy->complete;
    const bool from_own = a.copy->complete != b.copy->complete ? a.copy->complete
                          : both_whole ? count_trouble(a, WEAK) <= count_trouble(b, WEAK)
                                       : a.count >= b.count;
    const bool same_length = a.copy->body - a.from == b.copy->body - b.from;
    const int most = shorter_count(a, b);
    add_pieces(m, a, b, same_length ? most : side_by_side(a, b, 1, most, !both_whole), 0, from_own);
}

static void add_all(merger *m, const ht_commons *matches)
{
    piece a = {m->own, 0, 0};
    piece b = {m->other, 0, 0};
    for (int i = 0; i < matches->count; i++) {
        const ht_common *match = &matches->at[i];
        a.count = match->a - a.from;
        b.count = match->b - b.from;
        if (i == 0)
            add_start(m, a, b);
        else
            add_between(m, a, b, match->after_repeat);
        add_pairs(m, match->a, match->b, match->count);
        a.from = match->a + match->count;
        b.from = match->b + match->count;
    }
    a.count = m->own->cells.count - a.from;
    b.count = m->other->cells.count - b.from;
    if (matches->count > 0 || (m->own->headed && m->other->headed))
        add_end(m, a, b);
    else
        add_pieces(m, a, b, 0, 0, true);
}

ht_copy ht_merge(const ht_copy *own, const ht_copy *other, ht_origin source,
                 ht_agreement *agreement)
{
    *agreement = (ht_agreement){0};
    merger m = {.own = own, .other = other, .agreement = agreement};
    ht_commons matches;
    m.out.failed = !ht_diff(&own->cells, &other->cells, &matches);
    measure_shared_noise(&m, &matches);
    add_all(&m, &matches);
    free(matches.at);
    set_borrowed_times(&m.out, ht_cells_pace_s(&own->cells, 0, 4096));

    ht_copy merged = *own;
    const ht_copy *ending = own->complete ? own : other;
    merged.cells = m.out;
    merged.body = m.out.count - (ending->complete ? ending->cells.count - ending->body : 0);
    merged.headed |= other->headed;
    merged.complete |= other->complete;
    merged.kind = own->kind != HT_KIND_UNKNOWN ? own->kind : other->kind;
    merged.sources |= other->sources | source;
    return merged;
}

bool ht_is_sure(const ht_copy *copy)
{
    int sure = 0;
    while (sure < copy->body && abs(copy->cells.at[sure].llr) > SURE)
        sure++;
    return sure == copy->body;
}

bool ht_is_better(const ht_copy *a, const ht_copy *b)
{
    if (a->headed != b->headed)
        return a->headed;
    if (a->complete != b->complete)
        return a->complete;
    const long of_a = ht_cells_total_ratio(&a->cells);
    const long of_b = ht_cells_total_ratio(&b->cells);
    if (labs(of_a - of_b) > of_a / 50)
        return of_a > of_b;
    /* Crosstalk can be as sure as its source, but it is not what the user wants to be shown. */
    return ht_cells_level_db(&a->cells, 0, a->body) >= ht_cells_level_db(&b->cells, 0, b->body) - 1;
}
