#include "decode/frame/layout.h"

#include "decode/frame/sync.h"
#include "formats/records/records.h"

#include <math.h>
#include <stdlib.h>

enum {
    MAY_BE_AGAINST = 14 * HT_EVIDENCE_NAT,
    MAY_BE_UNHEARD = 2,
    SURE_START_BIT = 6 * HT_EVIDENCE_NAT
};

int ht_layout_unheard(const ht_layout *l, int at, int count)
{
    int unheard = 0;
    for (int i = 0; i < count; i++)
        unheard += ht_cells_count_unheard(ht_layout_cells(l, at, i), 8);
    return unheard;
}

uint8_t ht_layout_total(const ht_layout *l, int at, int from, int to)
{
    unsigned total = 0;
    for (int i = from; i < to; i++)
        total += ht_layout_byte(l, at, i);
    return (uint8_t)total;
}

bool ht_layout_may_be(const ht_layout *l, int at, int index, uint8_t value)
{
    if (!ht_layout_has(l, at, index + 1))
        return false;
    const ht_cell *cell = ht_layout_cells(l, at, index);
    return ht_cells_against(cell, value) < MAY_BE_AGAINST &&
           ht_cells_count_unheard(cell, 8) <= MAY_BE_UNHEARD;
}

bool ht_layout_is_unbroken(const ht_layout *l, int from, int to)
{
    for (int at = from; at < to; at++) {
        const ht_cell *cell = &l->cells.at[at];
        const int bit = (at - from) % l->stride - (l->stride - 8); /* negative for a start bit */
        if ((cell->unheard && bit >= 0) || (cell->broken && bit > 0))
            return false;
    }
    return true;
}

int ht_layout_bytes_by_time(const ht_layout *l, int to)
{
    const double pace_s = ht_cells_pace_s(&l->cells, l->at - 256, to + 256);
    const double seconds = l->cells.at[to].seconds - l->cells.at[l->at].seconds;
    return (int)lround(fmin(seconds / pace_s / l->stride, 65536));
}

/* A start bit that is 1 shows a slip, even if a second slip brings the structure back in step. */
void ht_layout_add_byte(ht_layout *l, const ht_cell *cells)
{
    ht_cells_append(&l->bits, cells + l->stride - 8, 8);
    if (l->stride > 8 && cells[0].evidence > SURE_START_BIT && !l->bits.failed)
        ht_layout_doubt(l, ht_layout_size(l) - 1);
}

void ht_layout_take(ht_layout *l, int count)
{
    for (int i = 0; i < count && ht_layout_has(l, l->at, 1); i++, l->at += l->stride)
        ht_layout_add_byte(l, l->cells.at + l->at);
}

void ht_layout_take_rest(ht_layout *l)
{
    ht_layout_take(l, l->cells.count);
}

void ht_layout_add_missing(ht_layout *l, int count)
{
    const ht_cell next = l->cells.at[ht_clamp_int(l->at, 0, l->cells.count - 1)];
    ht_cells_add_unheard(&l->bits, 8 * count, next, next.seconds);
}

void ht_layout_rule(ht_layout *l, int offset, uint8_t value, int evidence)
{
    for (int i = 0; i < 8 && offset < ht_layout_size(l); i++) {
        ht_cell *cell = &l->bits.at[8 * offset + i];
        const int sign = value >> (7 - i) & 1 ? 1 : -1;
        if (cell->evidence * sign < evidence)
            cell->evidence = (int16_t)(sign * evidence);
        cell->ruled = true;
        cell->unheard = false;
    }
}

void ht_layout_doubt_jumps(ht_layout *l, int offset, bool between_bytes)
{
    for (int i = 8 * offset + 1; i < l->bits.count; i++) {
        if (l->bits.at[i].broken && (i % 8 != 0 || between_bytes))
            ht_cell_weaken(&l->bits.at[i], HT_JOLTED);
    }
}

void ht_layout_doubt(ht_layout *l, int offset)
{
    for (int i = 8 * offset; i < l->bits.count; i++) {
        if (!l->bits.at[i].ruled)
            ht_cell_weaken(&l->bits.at[i], HT_JOLTED);
    }
}

void ht_layout_add_sum(ht_layout *l, ht_checksum sum)
{
    if (sum.check >= ht_layout_size(l))
        return;
    ht_checksum *grown = ht_array_grow(l->sums, (size_t)l->sum_count, sizeof *grown);
    if (!grown) {
        l->failed = true;
        return;
    }
    l->sums = grown;
    l->sums[l->sum_count++] = sum;
}

static void walk_fragment(ht_layout *l)
{
    if (!ht_layout_system_fragment(l) && !ht_layout_basic_fragment(l))
        ht_layout_take_rest(l);
}

static void walk_file(ht_layout *l)
{
    const ht_machine_info *info = ht_machine_get(l->machine);
    const ht_kind kind = ht_header_kind(l->cells.at, l->cells.count, l->machine);
    const bool pulses = info->signal == HT_SIGNAL_500 || info->signal == HT_SIGNAL_250;
    if (pulses && (kind == HT_KIND_UNKNOWN || info->records == HT_RECORDS_LEVEL1) &&
        ht_layout_level1(l, info->records == HT_RECORDS_LEVEL1))
        return;
    if (kind == HT_KIND_SYSTEM ||
        (ht_layout_may_be(l, 0, 0, HT_SYSTEM_HEADER) && ht_layout_has_system_block(l)))
        ht_layout_system(l);
    else if (info->records == HT_RECORDS_CGENIE ? ht_layout_has_basic_lines(l, l->stride)
                                                : kind == HT_KIND_BASIC)
        ht_layout_basic(l);
    else
        ht_layout_plain(l);
}

void ht_layout_run(ht_layout *layout, const ht_copy *copy)
{
    ht_layout *l = layout;
    *l = (ht_layout){
        .machine = copy->machine, .cells = copy->cells, .stride = ht_stride(copy->machine)};
    l->bytes = calloc((size_t)l->cells.count + 1, 1);
    if (!l->bytes) {
        l->failed = true;
        return;
    }
    for (int at = l->cells.count - 1; at >= 0; at--)
        l->bytes[at] = (uint8_t)((l->cells.at[at].evidence > 0) << 7 | l->bytes[at + 1] >> 1);

    if (l->cells.count == 0)
        return;
    if (ht_machine_get(l->machine)->records == HT_RECORDS_PRIMO)
        ht_layout_primo(l, copy->headed);
    else if (copy->headed)
        walk_file(l);
    else
        walk_fragment(l);
    l->failed |= l->bits.failed;
}

void ht_layout_free(ht_layout *layout)
{
    ht_cells_free(&layout->bits);
    free(layout->sums);
    free(layout->bytes);
}
