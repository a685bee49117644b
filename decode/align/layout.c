#include "decode/align/layout.h"

#include "formats/records/records.h"

#include <stdlib.h>

enum {
    MISSING_FROM_BITS = 4,
    STRAY_CELLS = 2,      /* so many may be noise at the end of a signal */
    SHORTEST_REPEAT = 24, /* cells; a shorter stretch comes again by chance */
    SPOILED_CELLS = 8,    /* at most, by the joint of a repeat */
};

/* Halfway between 500 baud and Level I's own 261. */
static const double SLOW_CELL_S = 0.0028;

/* Whether the signal stops after bit `at`, or leaves only its echo. */
static bool stops_after(const ht_alignment *bits, int at)
{
    const ht_cell *cell = &bits->at[at].cell, *next = &bits->at[at + 1].cell;
    if (cell->erased || next->erased || next->late > 2 * HT_LATE_UNIT)
        return !cell->erased;
    if (next->level_db > cell->level_db - HT_ECHO_DB / 2)
        return false;
    int louder = 0;
    for (int i = at + 1; i < at + 32 && i < bits->count; i++)
        louder +=
            !bits->at[i].cell.erased && bits->at[i].cell.level_db > cell->level_db - HT_ECHO_DB;
    return louder < 2;
}

static void free_soft(ht_layout *l)
{
    free((void *)l->soft.values);
    free(l->bits.at);
    free(l->pieces.at);
    l->soft = (ht_soft){0};
    l->bits = (ht_alignment){0};
    l->pieces = (ht_pieces){0};
}

static bool make_soft(ht_layout *l, int stride)
{
    const int count = l->bits.count, room = count + 2 * stride, skip = stride - 8;
    uint8_t *values = calloc(3, (size_t)room), *flags = values + room;
    if (!values)
        return false;
    int8_t *llrs = (int8_t *)flags + room;
    unsigned value = 0, erased = 0xFF;
    for (int at = count - 1; at >= skip; at--) {
        const ht_cell *cell = &l->bits.at[at].cell;
        value = value >> 1 | (cell->llr > 0 ? 0x80 : 0);
        erased = erased >> 1 | (cell->erased ? 0x80 : 0);
        llrs[at - skip] = cell->llr;
        values[at - skip] = (uint8_t)value;
        flags[at - skip] =
            erased && __builtin_popcount(erased) >= MISSING_FROM_BITS ? HT_SOFT_MISSING : 0;
    }
    for (int at = 0; at + 1 < count; at++) {
        if (!stops_after(&l->bits, at))
            continue;
        const int over = (at + 1) % stride;
        flags[at + 1] |= HT_SOFT_STOP;
        flags[at + 1 - over + (over > STRAY_CELLS ? stride : 0)] |= HT_SOFT_STOP;
    }
    l->soft = (ht_soft){
        ht_machine_get(l->machine), values, (size_t)count, (size_t)stride, NULL, llrs, flags};
    return true;
}

/* One modem reads both pulse codes. Little but its speed, its sum and its length tells a Level I
 * record from any other. */
static bool is_level1(const ht_layout *l, const ht_cells *cells)
{
    ht_soft soft = l->soft;
    soft.machine = ht_machine_get(HT_MACHINE_LEVEL1);
    const ht_match match = ht_grammar_match(&ht_level1_grammar, &soft, true);
    if (l->match >= HT_MATCH_FORM || (l->grammar && l->grammar != &ht_data_grammar))
        return match > l->match;
    const size_t size = ht_level1_size(&soft);
    bool ends_there = false;
    for (size_t at = 8 * size - size / 4 - 16; size > 8 && at < 8 * size + size / 4 + 16; at++)
        ends_there |= ht_soft_stops(&soft, at);
    const bool slow = ht_cells_pace_s(cells, 0, 1024) > SLOW_CELL_S;
    return match > HT_MATCH_NONE ||
           (ht_soft_byte(&soft, 0, 0) >= 0x3C && (ends_there || (slow && size && !l->grammar)));
}

static void recognise(ht_layout *l, const ht_copy *copy, bool quick)
{
    l->grammar = ht_recognise(&l->soft, quick, &l->match);
    if (l->soft.machine->signal == HT_SIGNAL_500 && !quick && is_level1(l, &copy->cells))
        l->soft.machine = ht_machine_get(l->machine = HT_MACHINE_LEVEL1);
    if (!ht_grammar_at(l->soft.machine, 1) && !quick)
        l->grammar = ht_grammar_at(l->soft.machine, 0);
}

/* A fragment belongs to the grammar that first finds its footing in it. */
static void walk(ht_layout *l, bool headed)
{
    const ht_grammar *grammar = NULL;
    if (l->grammar)
        ht_walk(l->grammar, &l->soft, headed, &l->pieces);
    for (size_t i = 0; !headed && !l->grammar && (grammar = ht_grammar_at(l->soft.machine, i));
         i++) {
        ht_walk(grammar, &l->soft, false, &l->pieces);
        l->grammar = l->pieces.count > 0 ? grammar : NULL;
    }
    l->complete = l->pieces.count > 0 && l->pieces.at[l->pieces.count - 1].role == HT_PIECE_END;
}

int ht_layout_end(const ht_layout *layout)
{
    const ht_piece *last =
        layout->pieces.count ? &layout->pieces.at[layout->pieces.count - 1] : NULL;
    return last ? ht_clamp_int((int)(last->at + last->span), 0, layout->bits.count) : 0;
}

/* Junk between blocks may be what a joint has put there. */
static bool is_junk(const ht_layout *l, const ht_piece *piece)
{
    return piece->role == HT_PIECE_FILLER && l->grammar == &ht_system_grammar;
}

/* Each piece that is known to start a byte, at a cell that was heard. Returns how many. */
static int find_anchors(const ht_layout *l, ht_anchor *anchors)
{
    int count = 0;
    for (const ht_piece *piece = l->pieces.at; piece < l->pieces.at + l->pieces.count; piece++) {
        const ht_placed *first = &l->bits.at[ht_clamp_int((int)piece->at, 0, l->bits.count - 1)];
        const bool counted = piece->counted || piece->size == 0;
        if (is_junk(l, piece))
            continue;
        if (piece->placed && !first->cell.erased)
            anchors[count++] = (ht_anchor){first->source, 0};
        if (count > 0 && anchors[count - 1].bytes >= 0)
            anchors[count - 1].bytes = counted ? anchors[count - 1].bytes + (int)piece->size : -1;
    }
    return count;
}

static bool may_be_equal(const ht_cell *a, const ht_cell *b)
{
    return !a->erased && !b->erased &&
           ((a->llr > 0) == (b->llr > 0) || abs(a->llr) < 10 * HT_NAT || abs(b->llr) < 10 * HT_NAT);
}

/* A transfer that was wound back a little has the surplus cells twice, so they can be cut out far
 * from the joint. A run of equal bits repeats at any distance, and proves nothing. */
static bool cut_repeat(ht_cells *cells, int from, int to, int surplus)
{
    const int end = ht_clamp_int(to, 0, cells->count - surplus);
    for (int at = ht_clamp_int(from - surplus, 0, end); at < end; at++) {
        const int first = at;
        int changes = 0;
        for (; at < end && may_be_equal(cells->at + at, cells->at + at + surplus); at++)
            changes += at > first && (cells->at[at].llr > 0) != (cells->at[at - 1].llr > 0);
        if (at - first >= surplus - SPOILED_CELLS && changes >= SHORTEST_REPEAT / 2 &&
            !ht_cells_are_echo(cells, first + surplus, at + surplus,
                               ht_cells_level_db(cells, first, at))) {
            ht_cells_remove(cells, (first + at) / 2, surplus);
            return true;
        }
    }
    return false;
}

/* Copies the cells to `rest`, less their repeats, if there are any. */
static void cut_repeats(const ht_cells *cells, const ht_anchor *anchors, int count, int stride,
                        ht_cells *rest)
{
    bool cut = false;
    for (int i = count - 2; i >= 0; i--) {
        const int surplus = anchors[i + 1].cell - anchors[i].cell - anchors[i].bytes * stride;
        if (anchors[i].bytes < 0 || surplus < SHORTEST_REPEAT)
            continue;
        if (rest->count == 0)
            ht_cells_append(rest, cells->at, cells->count);
        cut |= cut_repeat(rest, anchors[i].cell, anchors[i + 1].cell, surplus);
    }
    rest->count = cut ? rest->count : 0;
}

static bool is_in_step(const ht_layout *l)
{
    for (const ht_piece *piece = l->pieces.at; piece < l->pieces.at + l->pieces.count; piece++) {
        if (piece->span != piece->size * l->soft.stride || piece->at % l->soft.stride != 0 ||
            is_junk(l, piece))
            return false;
    }
    return true;
}

/* Aligns once more between the anchors. With `rest`, it only cuts repeats out if there are any. */
static bool realign(ht_layout *l, const ht_timing *timing, bool headed, ht_cells *rest)
{
    ht_anchor *anchors = malloc((l->pieces.count + 1) * sizeof *anchors);
    if (!anchors)
        return false;
    const int count = find_anchors(l, anchors);
    if (rest)
        cut_repeats(timing->cells, anchors, count, timing->stride, rest);
    free_soft(l);
    const bool done =
        (rest && rest->count > 0) ||
        (ht_align(timing, headed, anchors, count, &l->bits) && make_soft(l, timing->stride));
    if (done && l->bits.at)
        walk(l, headed);
    free(anchors);
    return done;
}

static bool lay_out(ht_layout *l, const ht_copy *copy, const ht_tuning *tuning, ht_lay depth,
                    ht_cells *rest)
{
    *l = (ht_layout){.machine = copy->machine};
    ht_timing timing;
    bool done = ht_timing_measure(&timing, &copy->cells, copy->machine, tuning) &&
                ht_align(&timing, copy->headed, NULL, 0, &l->bits) && make_soft(l, timing.stride);
    if (done && copy->headed)
        recognise(l, copy, depth == HT_LAY_HEADER);
    if (done && depth != HT_LAY_HEADER)
        walk(l, copy->headed);
    if (done && depth == HT_LAY_THOROUGH && l->pieces.count > 1 &&
        (l->bits.troubled || !is_in_step(l)))
        done = realign(l, &timing, copy->headed, rest);
    free(timing.steps);
    return done && !l->pieces.failed;
}

bool ht_layout_run(ht_layout *layout, const ht_copy *copy, const ht_tuning *tuning, ht_lay depth)
{
    ht_copy rest = *copy;
    rest.cells = (ht_cells){0};
    bool done = lay_out(layout, copy, tuning, depth, &rest.cells) && !rest.cells.failed;
    if (done && rest.cells.count > 0)
        done = lay_out(layout, &rest, tuning, depth, NULL);
    ht_cells_free(&rest.cells);
    return done;
}

void ht_layout_free(ht_layout *layout)
{
    free_soft(layout);
}
