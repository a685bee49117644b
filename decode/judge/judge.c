#include "decode/judge/judge.h"

#include "decode/judge/checksum.h"
#include "decode/judge/doubt.h"

#include <math.h>
#include <stdlib.h>

enum {
    MISSING_FROM_BITS = 4
};

/* The chance that a second copy which agrees wherever it can be compared is another version, with
 * one small change that keeps its length. A checksum that was heard would show most of those. */
static const double OTHER_VERSION = 0.012;
static const double OTHER_VERSION_WITH_SUMS = 0.003;

static uint8_t own_byte(const ht_cell *cell)
{
    unsigned value = 0;
    for (int i = 0; i < 8; i++)
        value = value << 1 | (cell[i].own > 0);
    return (uint8_t)value;
}

static bool was_missing(const ht_cell *cell)
{
    int silent = 0;
    for (int i = 0; i < 8; i++)
        silent += cell[i].own == 0;
    return silent >= MISSING_FROM_BITS;
}

static const char *reason_for(const ht_cell *cell, uint8_t byte, unsigned kin)
{
    if (byte != ht_cells_byte(cell))
        return "the checksum, which of all likely readings only this one meets";
    if (cell->ruled)
        return "the structure: marks, lengths, links and addresses";
    switch (kin) {
    case HT_KIN_CHANNEL:
        return "the other channel";
    case HT_KIN_TAKE:
    case HT_KIN_TAKE | HT_KIN_CHANNEL:
        return "another take";
    case HT_KIN_TWIN:
        return "another copy on the tape";
    default:
        return "the other readings of this file";
    }
}

static ht_mark make_mark(const ht_cell *cell)
{
    ht_mark mark = {.seconds = cell->seconds, .take = cell->take, .channel = cell->channel};
    for (int i = 0; i < 8; i++) {
        const float delay_us = (float)(cell[i].seconds - cell->seconds) * 1e6F;
        mark.bit_delay_us[i] = (int16_t)ht_clamp(delay_us, 0, INT16_MAX);
        mark.llr[i] = (int8_t)(cell[i].own / 4);
    }
    return mark;
}

/* Reads each byte by itself, then lets the checksums speak. */
static void read_bytes(const ht_layout *layout, ht_file *file, ht_doubts *doubts)
{
    for (size_t i = 0; i < file->total; i++) {
        const ht_cell *cell = layout->bits.at + 8 * i;
        double chance = 0;
        for (int bit = 0; bit < 8; bit++)
            chance += (1 - chance) * ht_error_chance(cell[bit].evidence);
        file->bytes[i] = ht_cells_byte(cell);
        file->marks[i] = make_mark(cell);
        doubts->of_byte[i] = doubts->counted[i] = (float)chance;
    }
    for (int s = 0; s < layout->sum_count; s++) {
        const ht_checksum *sum = &layout->sums[s];
        const double doubt = ht_checksum_repair(sum, layout->bits.at, file->bytes);
        for (int i = sum->from; i <= sum->check; i++) {
            const bool flipped = file->bytes[i] != ht_cells_byte(layout->bits.at + 8 * i);
            doubts->of_byte[i] = flipped ? (float)doubt : ht_minf(doubts->of_byte[i], (float)doubt);
            doubts->counted[i] = 0;
        }
        doubts->counted[sum->check] = (float)doubt;
    }
}

/* Marks the bytes that are missing, and lists those that are not as this copy alone had them. */
static bool note_changes(const ht_layout *layout, const ht_doubts *doubts, unsigned kin,
                         ht_file *file)
{
    for (size_t i = 0; i < file->total; i++) {
        const ht_cell *cell = layout->bits.at + 8 * i;
        if (ht_cells_count_unheard(cell, 8) >= MISSING_FROM_BITS && doubts->of_byte[i] > 0.05F) {
            file->bytes[i] = 0;
            file->marks[i].state = HT_BYTE_MISSING;
        } else if (was_missing(cell) || file->bytes[i] != own_byte(cell)) {
            file->marks[i].state = HT_BYTE_REPAIRED;
            const char *reason = reason_for(cell, file->bytes[i], kin);
            if (!ht_file_add_change(file, i, was_missing(cell) ? -1 : own_byte(cell), reason))
                return false;
        }
    }
    return true;
}

/* Each bit that leans on a twin may be the one in which another version differs. */
static void doubt_twin(const ht_layout *layout, ht_doubts *doubts, const ht_file *file)
{
    const double per_bit =
        (layout->sum_count > 0 ? OTHER_VERSION_WITH_SUMS : OTHER_VERSION) / layout->bits.count;
    for (int bit = 0; bit < layout->bits.count; bit++) {
        const int own = layout->bits.at[bit].own;
        const int support = file->bytes[bit / 8] << bit % 8 & 0x80 ? own : -own;
        const float chance = (float)fmin(per_bit * exp(-(double)support / HT_EVIDENCE_NAT), 0.5);
        doubts->counted[bit / 8] = ht_minf(doubts->counted[bit / 8] + chance, 1);
        doubts->of_byte[bit / 8] = ht_minf(doubts->of_byte[bit / 8] + chance, 1);
    }
}

/* Trailing bytes at the very end that the signal does not vouch for are the recorder stopping. */
static void take_trailing(ht_layout *layout)
{
    enum {
        VOUCHED = 8 * HT_EVIDENCE_NAT
    };
    const int body = layout->bits.count;
    ht_layout_take_rest(layout);
    for (int i = layout->bits.count - 1; i >= body && i >= layout->bits.count - 8; i--) {
        if (abs(layout->bits.at[i].evidence) < VOUCHED)
            i = layout->bits.count -= 8;
    }
}

static bool fill_file(const ht_layout *layout, const ht_copy *copy, ht_doubts *doubts,
                      ht_file *file)
{
    read_bytes(layout, file, doubts);
    if (copy->kin & HT_KIN_TWIN)
        doubt_twin(layout, doubts, file);
    if (!note_changes(layout, doubts, copy->kin, file))
        return false;
    file->fragment = !copy->headed;
    file->kind = layout->kind;
    file->from_s = copy->from_s;
    file->to_s = copy->to_s;
    file->byte_s = layout->stride * ht_cells_pace_s(&copy->cells, 0, copy->cells.count);
    if (ht_file_parse(file, NULL) != HT_OK || !ht_doubts_apply(doubts, file))
        return false;
    const bool lost_footing = layout->kind != HT_KIND_UNKNOWN && !layout->complete;
    if ((lost_footing || file->fragment) && ht_status_is_sound(ht_file_status(file)))
        return ht_file_add_fault(file, HT_STATUS_DOUBTFUL, file->fragment ? 0 : file->size, 0, "%s",
                                 file->fragment
                                     ? "no sync byte was heard, so the bytes may be shifted"
                                     : "the signal does not end where the file seems to");
    return true;
}

ht_file *ht_judge(const ht_copy *copy)
{
    ht_layout layout;
    ht_layout_run(&layout, copy);
    if (layout.complete)
        take_trailing(&layout);
    const size_t total = (size_t)ht_layout_size(&layout);
    float *chances = calloc(2 * total + 1, sizeof *chances);
    ht_doubts doubts = {chances, chances + total};
    /* Zeros, for now. */
    ht_file *file =
        chances ? ht_file_create(layout.machine, (ht_bytes){(uint8_t *)chances, total}) : NULL;
    if (file)
        file->marks = calloc(total + 1, sizeof *file->marks);
    if (!file || !file->marks || layout.failed || layout.bits.failed ||
        !fill_file(&layout, copy, &doubts, file)) {
        ht_file_destroy(file);
        file = NULL;
    }
    free(chances);
    ht_layout_free(&layout);
    return file;
}
