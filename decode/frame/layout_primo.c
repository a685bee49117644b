/* PRIMO files: records of type, fields, data and sum, each after its own run of FF and sync bytes.
 * Those runs are the anchors, and are left out. */
#include "decode/frame/layout.h"

#include "decode/frame/sync.h"
#include "formats/records/records.h"

#include <stdlib.h>

enum {
    RUN_BITS = 8 * (HT_PRIMO_RECORD_LEADER_LENGTH + HT_PRIMO_RECORD_SYNC_LENGTH),
    LARGEST_SLIP = 48,
};

/* The size of the record at l->at if it has this type; 0 if there is no such type. */
static int size_as(const ht_layout *l, uint8_t type)
{
    uint8_t head[HT_PRIMO_BLOCK_HEAD] = {type};
    for (int i = 1; i < HT_PRIMO_BLOCK_HEAD && ht_layout_has(l, l->at, i + 1); i++)
        head[i] = ht_layout_byte(l, l->at, i);
    return (int)ht_primo_record_size((ht_bytes){head, sizeof head});
}

/* The likeliest type of the record at l->at, or 0. */
static uint8_t find_type(const ht_layout *l)
{
    uint8_t best = 0;
    int least = HT_SUREST;
    for (unsigned type = HT_PRIMO_PROGRAM_HEADER; type <= HT_PRIMO_CODE; type++) {
        if (!ht_layout_may_be(l, l->at, 0, (uint8_t)type) || size_as(l, (uint8_t)type) == 0)
            continue;
        const int against = ht_cells_against(ht_layout_cells(l, l->at, 0), (uint8_t)type);
        best = against < least ? (uint8_t)type : best;
        least = against < least ? against : least;
    }
    return best;
}

static bool sum_holds(const ht_layout *l, int at, int size)
{
    return ht_layout_has(l, at, size) && ht_layout_unheard(l, at, size) == 0 &&
           ht_layout_total(l, at, 1, size - 1) == ht_layout_byte(l, at, size - 1);
}

/* Whether the run of FF begins where a record of `size` bytes ends. One that has lost cells takes
 * its last bytes from the run, which leaves that short. */
static bool meets_run(const ht_layout *l, int size, int end)
{
    if (end < l->at + 8 * (size - 1))
        return ht_layout_has(l, l->at, size) && ht_layout_byte(l, l->at, size - 1) != 0xFF;
    return end <= l->at + 8 * (size + 1) || ht_layout_may_be(l, l->at, size, 0xFF);
}

/* Where the cells of a record end whose sum does not hold, given the next one's first cell. */
static int find_end(const ht_layout *l, int size, int next)
{
    const int end = next - RUN_BITS;
    if (end > l->at &&
        abs(end - l->at - 8 * size) <=
            LARGEST_SLIP + ht_cells_count_unheard(l->cells.at + l->at, end - l->at) &&
        ht_layout_is_unbroken(l, end + 8, next))
        return end;
    return ht_clamp_int(l->at + 8 * size, l->at, next - 24 > l->at ? next - 24 : l->at);
}

static void take_record(ht_layout *l, uint8_t type)
{
    const int offset = ht_layout_size(l);
    const int size = size_as(l, type);
    const int next = ht_find_sync(l->cells.at, l->machine, l->at, l->cells.count);
    const bool is_last = next == l->cells.count;
    const int end = next - RUN_BITS;
    const bool sums = sum_holds(l, l->at, size);
    bool in_step = is_last || meets_run(l, size, end);
    if (!is_last && !(sums && in_step) && ht_layout_has_repeat(l, end, end - l->at - 8 * size)) {
        ht_layout_bridge(l, end, size);
        in_step = true;
    } else if (is_last || sums) {
        ht_layout_take(l, size);
    } else {
        ht_layout_bridge(l, find_end(l, size, next), size);
    }
    ht_layout_add_sum(l, (ht_checksum){offset + 1, offset + size - 1, 1, !in_step});
}

void ht_layout_primo(ht_layout *l, bool headed)
{
    int at = headed ? 0 : ht_find_sync(l->cells.at, l->machine, 0, l->cells.count);
    while (at < l->cells.count && !l->complete && !l->bits.failed) {
        l->at = at;
        const uint8_t type = find_type(l);
        if (type) {
            take_record(l, type);
            l->kind = HT_KIND_SYSTEM;
            l->complete = type >= HT_PRIMO_PROGRAM_END && type <= HT_PRIMO_AUTOSTART_END;
        }
        at = ht_find_sync(l->cells.at, l->machine, l->at > at ? l->at : at + 1, l->cells.count);
    }
    if (l->kind == HT_KIND_UNKNOWN) {
        l->at = 0;
        ht_layout_take_rest(l);
    }
}
