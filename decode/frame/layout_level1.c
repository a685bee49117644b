/* Level I: start and end address, high byte first; the data; a byte that makes them sum to 0. */
#include "decode/frame/layout.h"

#include "decode/frame/gaps.h"
#include "formats/records/records.h"

#include <stdlib.h>

enum {
    VIDEO_RAM = 0x3C00,
    TEXT_BYTES = 32
};

/* Halfway between 500 baud and its own 261. */
static const double SLOW_CELL_S = 0.0028;

static int address_at(const ht_layout *l, int index)
{
    return ht_layout_byte(l, 0, index) << 8 | ht_layout_byte(l, 0, index + 1);
}

static bool sum_holds(const ht_layout *l, int size)
{
    return ht_layout_has(l, 0, size) && ht_layout_total(l, 0, HT_LEVEL1_HEAD, size) == 0;
}

/* Where the signal stops, as near as can be to the end of `size` bytes. */
static int signal_end(const ht_layout *l, int size)
{
    int best = 0;
    for (int at = 0; at < l->cells.count; at++) {
        if (l->cells.at[at].unheard)
            continue;
        at = ht_island_end(&l->cells, at, l->cells.count) - 1;
        best = abs(at + 1 - size * l->stride) < abs(best - size * l->stride) ? at + 1 : best;
    }
    return best;
}

/* Nothing but its speed and its sum tells this record from any other. */
static bool is_level1(const ht_layout *l, int size)
{
    const int first_end = ht_island_end(&l->cells, 0, l->cells.count);
    const bool slow = ht_cells_pace_s(&l->cells, 0, first_end) > SLOW_CELL_S;
    const bool ends_there = abs(signal_end(l, size) - size * l->stride) < 2 * l->stride;
    const bool sums = sum_holds(l, size);
    if (size <= HT_LEVEL1_HEAD + 1 || address_at(l, 0) < VIDEO_RAM)
        return false;
    return slow ? sums || ends_there ||
                      !ht_layout_is_text(
                          l, ht_clamp_int(first_end / l->stride - 2, HT_LEVEL1_HEAD, TEXT_BYTES))
                : sums && ends_there;
}

/* Where the record ends if a repeat explains why the signal goes on to `end`; else 0. The signal
 * may end with a few cells of noise. */
static int end_after_repeat(const ht_layout *l, int end, int size)
{
    for (int to = end; to >= end - HT_STRAY_CELLS && to > size * l->stride; to--) {
        if (ht_layout_has_repeat(l, to, to - size * l->stride))
            return to;
    }
    return 0;
}

/* Whole bytes may follow an unbroken record. Anything else is more likely its own last bits. */
static bool ends_in_step(const ht_layout *l, int end, int size)
{
    const int due = size * l->stride;
    return end == due ||
           (end > due && end % l->stride <= HT_STRAY_CELLS && ht_layout_is_unbroken(l, 0, due));
}

bool ht_layout_level1(ht_layout *l, bool asked_for)
{
    if (!ht_layout_has(l, 0, HT_LEVEL1_HEAD))
        return false;
    const int size = HT_LEVEL1_HEAD + address_at(l, 2) - address_at(l, 0) + 1;
    if (!asked_for && !is_level1(l, size))
        return false;
    l->machine = HT_MACHINE_LEVEL1;
    l->kind = HT_KIND_SYSTEM;
    if (size <= HT_LEVEL1_HEAD) {
        ht_layout_take_rest(l);
        return true;
    }
    /* The only anchor after a hole is where the signal ends. */
    const int end = signal_end(l, size);
    const int slip = abs(end - size * l->stride);
    const int unheard = ht_cells_count_unheard(l->cells.at, end);
    const bool in_step = ends_in_step(l, end, size);
    const int repeated_to = in_step && sum_holds(l, size) ? 0 : end_after_repeat(l, end, size);
    if (repeated_to > 0)
        ht_layout_bridge(l, repeated_to, size);
    else if (slip <= 2 + unheard / 4 && !ht_layout_is_unbroken(l, 0, end))
        ht_layout_bridge(l, end, size);
    else
        ht_layout_take(l, size);
    l->complete = ht_layout_size(l) == size;
    const bool out_of_step = l->slips == 0 && !in_step;
    ht_layout_add_sum(l, (ht_checksum){HT_LEVEL1_HEAD, size - 1, -1, out_of_step});
    return true;
}
