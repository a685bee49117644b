#include "decode/judge/judge.h"

#include "decode/judge/checksum.h"
#include "decode/judge/doubt.h"
#include "decode/judge/record.h"

#include <math.h>
#include <stdlib.h>

enum {
    MISSING_FROM_BITS = 4
};

/* One byte's cells, as the copy alone has them and with all that was added. */
typedef struct {
    uint8_t own, merged;
    int own_erased, erased;
    float doubt;
} reading;

static reading read_byte(const ht_placed *bits)
{
    reading r = {0};
    for (int i = 0; i < 8; i++) {
        const ht_cell *cell = &bits[i].cell;
        r.own = (uint8_t)(r.own << 1 | (cell->own > 0));
        r.merged = (uint8_t)(r.merged << 1 | (cell->llr > 0));
        r.own_erased += cell->own == 0;
        r.erased += cell->erased;
        r.doubt += (1 - r.doubt) * ht_minf(ht_error_chance(cell->llr) + bits[i].miscount, 1);
    }
    return r;
}

static const char *reason_for(const ht_placed *bits, uint8_t byte, unsigned sources)
{
    if (byte != read_byte(bits).merged)
        return "the checksum, which of all likely readings only this one meets";
    if (bits->cell.ruled)
        return "the structure: marks, lengths, links and addresses";
    switch (sources) {
    case 0:
        return "the checksum, which of all likely readings only this one meets";
    case HT_FROM_CHANNEL:
        return "the other channel";
    case HT_FROM_TAKE:
    case HT_FROM_TAKE | HT_FROM_CHANNEL:
        return "another take";
    case HT_FROM_COPY:
        return "another copy on the tape";
    default:
        return "the other readings of this file";
    }
}

static ht_mark make_mark(const ht_copy *copy, const ht_placed *bits)
{
    ht_mark mark = {
        .seconds = ht_copy_time_s(copy, &bits->cell), .take = copy->take, .channel = copy->channel};
    const float us_per_tick = (copy->backwards ? -1e6F : 1e6F) / HT_TICKS_PER_S;
    for (int i = 0; i < 8; i++) {
        const float delay_us = (float)((int64_t)bits[i].cell.tick - bits->cell.tick) * us_per_tick;
        mark.bit_delay_us[i] = (int16_t)ht_clamp(delay_us, INT16_MIN, INT16_MAX);
        /* A bit whose place is in doubt is no surer than that. */
        const ht_cell *cell = &bits[i].cell;
        mark.llr[i] = (int8_t)(ht_cell_is_lowered(cell) ? cell->llr : cell->own);
        mark.belief[i] = cell->llr;
    }
    return mark;
}

/* Reads each byte by itself, then lets the checksums speak. */
static void read_bytes(const ht_record *record, const ht_tuning *tuning, ht_file *file,
                       ht_doubts *doubts)
{
    for (int i = 0; i < record->size; i++) {
        const reading r = read_byte(record->bits + 8 * i);
        file->bytes[i] = r.merged;
        doubts->of_byte[i] = doubts->counted[i] = r.doubt;
    }
    for (const ht_sum_place *sum = record->sums; sum < record->sums + record->sum_count; sum++) {
        const float doubt = (float)ht_checksum_repair(
            &(ht_summed){record->bits + 8 * sum->from, file->bytes + sum->from, sum->count,
                         sum->sign, tuning->unseen_fault});
        for (int i = sum->from; i < sum->from + sum->count; i++) {
            const bool flipped = doubts->of_byte[i] > 1e-7F &&
                                 file->bytes[i] != read_byte(record->bits + 8 * i).merged;
            doubts->of_byte[i] = flipped ? doubt : ht_minf(doubts->of_byte[i], doubt);
            doubts->counted[i] = 0;
        }
        doubts->counted[sum->from + sum->count - 1] = doubt;
    }
}

/* Marks the bytes that are missing, and lists those that are not as this copy alone had them. */
static bool note_changes(const ht_record *record, const ht_doubts *doubts, const ht_copy *copy,
                         ht_file *file)
{
    for (size_t i = 0; i < file->total; i++) {
        const ht_placed *bits = record->bits + 8 * i;
        const reading r = read_byte(bits);
        const bool was_missing = r.own_erased >= MISSING_FROM_BITS;
        file->marks[i] = make_mark(copy, bits);
        file->marks[i].sureness = ht_sureness_of(doubts->of_byte[i]);
        if (r.erased >= MISSING_FROM_BITS && doubts->of_byte[i] > 0.05F) {
            file->bytes[i] = 0;
            file->marks[i].state = HT_BYTE_MISSING;
        } else if (was_missing || file->bytes[i] != r.own) {
            file->marks[i].state = HT_BYTE_REPAIRED;
            if (!ht_file_add_change(file, i, was_missing ? -1 : r.own,
                                    reason_for(bits, file->bytes[i], copy->sources)))
                return false;
        }
    }
    return true;
}

/* Each bit that leans on a second copy may be the one in which another version differs. A checksum
 * that was heard would show most of those. */
static void doubt_version(const ht_record *record, const ht_tuning *tuning, ht_doubts *doubts,
                          const ht_file *file)
{
    const double per_bit =
        tuning->other_version / (record->sum_count > 0 ? 4.0 : 1.0) / (8.0 * record->size);
    for (int bit = 0; bit < 8 * record->size; bit++) {
        const int own = (int)record->bits[bit].cell.own;
        const int support = file->bytes[bit / 8] << bit % 8 & 0x80 ? own : -own;
        const float chance = (float)fmin(per_bit * exp(-(double)support / HT_NAT), 0.5);
        doubts->counted[bit / 8] = ht_minf(doubts->counted[bit / 8] + chance, 1);
        doubts->of_byte[bit / 8] = ht_minf(doubts->of_byte[bit / 8] + chance, 1);
    }
}

/* If no part has a length that is borne out, only the signal's end shows that no cell slipped. */
static bool ends_in_step(const ht_layout *layout)
{
    bool counted = false;
    for (const ht_piece *piece = layout->pieces.at;
         piece < layout->pieces.at + layout->pieces.count; piece++)
        counted |= piece->role == HT_PIECE_PART && piece->holds &&
                   (piece->counted || layout->pieces.count > 3);
    int heard = layout->bits.count;
    while (heard > 0 && layout->bits.at[heard - 1].cell.erased)
        heard--;
    return layout->complete && (counted || heard % (int)layout->soft.stride <= 1 ||
                                ht_soft_stops(&layout->soft, (size_t)ht_layout_end(layout)) ||
                                heard < ht_layout_end(layout));
}

static bool fill_file(const ht_layout *layout, const ht_copy *copy, ht_doubts *doubts,
                      ht_file *file)
{
    file->fragment = !copy->headed;
    file->kind = layout->grammar ? layout->grammar->kind : HT_KIND_UNKNOWN;
    file->from_s = copy->from_s;
    file->to_s = copy->to_s;
    file->byte_s = (double)layout->soft.stride * ht_cells_pace_s(&copy->cells, 0, 1 << 14);
    if (ht_file_parse(file, NULL) != HT_OK || !ht_doubts_apply(doubts, file))
        return false;
    if (!layout->grammar || (copy->complete && ends_in_step(layout)) ||
        !ht_status_is_sound(ht_file_status(file)))
        return true;
    file->marks[file->size - 1].state = HT_BYTE_DOUBTFUL;
    return ht_file_add_fault(file, HT_STATUS_DOUBTFUL, file->size, 0,
                             "the signal does not end where the file seems to");
}

static ht_file *make_file(const ht_layout *layout, const ht_record *record, const ht_copy *copy,
                          const ht_tuning *tuning)
{
    const size_t total = (size_t)record->size;
    float *chances = calloc(2 * total + 1, sizeof *chances);
    ht_doubts doubts = {chances, chances + total};
    /* Zeros, for now. */
    ht_file *file =
        chances ? ht_file_create(layout->machine, (ht_bytes){(uint8_t *)chances, total}) : NULL;
    bool done = file && (file->marks = calloc(total + 1, sizeof *file->marks));
    if (done) {
        read_bytes(record, tuning, file, &doubts);
        if (copy->sources & HT_FROM_COPY)
            doubt_version(record, tuning, &doubts, file);
        done = note_changes(record, &doubts, copy, file) && fill_file(layout, copy, &doubts, file);
    }
    free(chances);
    if (!done)
        ht_file_destroy(file);
    return done ? file : NULL;
}

ht_file *ht_judge(const ht_copy *copy, const ht_tuning *tuning)
{
    ht_layout layout;
    ht_record record = {0};
    const bool gathered = ht_layout_run(&layout, copy, tuning, HT_LAY_THOROUGH) &&
                          ht_record_gather(&record, &layout, copy->headed);
    ht_file *file = gathered ? make_file(&layout, &record, copy, tuning) : NULL;
    free(record.bits);
    free(record.sums);
    ht_layout_free(&layout);
    return file;
}
