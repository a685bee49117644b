#include "decode/mend/verdict.h"

#include "decode/judge/checksum.h"
#include "decode/judge/doubt.h"
#include "decode/source/candidates.h"
#include "decode/source/guess.h"
#include "formats/records/records.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* That a byte which a person has chosen is wrong. It keeps a checksum from making up for a bad
 * guess with the other weak bytes, and calling that settled. */
static const float HAND_DOUBT = 0.05F;
static const double SETTLED = 2.5e-4;

static uint8_t heard_value(const ht_mark *mark)
{
    unsigned value = 0;
    for (int bit = 0; bit < 8; bit++)
        value = value << 1 | (mark->belief[bit] > 0);
    return (uint8_t)value;
}

bool ht_is_ruled_out(const ht_mark *mark, uint8_t value)
{
    ht_candidates candidates;
    ht_candidates_of(mark, &candidates);
    return candidates.signal[value] == 0;
}

/* Weak bytes are settled if, with those set by hand, no other likely reading meets the sum. */
static bool settle_by_sum(ht_file *file, const ht_part *part)
{
    int sign = 1;
    const size_t from = part->offset + ht_sum_start(file, &sign),
                 count = part->offset + part->size - from;
    ht_placed *bits = calloc(8 * count + 1, sizeof *bits);
    uint8_t *bytes = malloc(count + 1);
    float unseen = ht_usual_tuning.unseen_fault;
    for (size_t i = 0; bits && bytes && i < count; i++) {
        const ht_mark *mark = &file->marks[from + i];
        bytes[i] = ht_mark_is_open(mark) ? heard_value(mark) : file->bytes[from + i];
        unseen += mark->by_hand ? HAND_DOUBT : 0;
        for (size_t bit = 0; bit < 8; bit++)
            bits[8 * i + bit].cell.llr = bits[8 * i + bit].cell.own =
                (int8_t)(ht_mark_is_open(mark) ? mark->belief[bit] : HT_SUREST);
    }
    const bool done = bits && bytes;
    const double doubt =
        done ? ht_checksum_repair(&(ht_summed){bits, bytes, (int)count, sign, unseen}) : 1;
    for (size_t i = 0;
         done && doubt < SETTLED && memcmp(bytes, file->bytes + from, count) == 0 && i < count;
         i++) {
        ht_mark *mark = &file->marks[from + i];
        mark->sureness = ht_mark_is_open(mark) ? ht_sureness_of(doubt) : mark->sureness;
        mark->state = ht_mark_is_open(mark) ? HT_BYTE_READ : mark->state;
    }
    free(bits);
    free(bytes);
    return done;
}

static bool tell_what_is_missing(ht_file *file, const ht_part *part)
{
    int sign = 1;
    const size_t from = part->offset + ht_sum_start(file, &sign),
                 last = part->offset + part->size - 1;
    size_t missing = 0, place = 0;
    unsigned miss = 0;
    for (size_t at = from; at <= last; at++) {
        place = file->marks[at].state == HT_BYTE_MISSING ? at : place;
        missing += file->marks[at].state == HT_BYTE_MISSING;
        miss += (unsigned)(file->bytes[at] * (at == last ? -sign : 1));
    }
    char cause[96];
    snprintf(cause, sizeof cause, "if the rest is right, the one missing byte must be %02X",
             (uint8_t)(place == last && sign > 0 ? miss : 0 - miss));
    return missing != 1 || ht_file_add_part_fault(file, HT_STATUS_DAMAGED, place, 1, cause);
}

/* A fault that no model shows can make a sure byte wrong. One edit that alone mends a sum may be
 * it. */
static bool is_borne_out(const ht_file *file, size_t offset)
{
    const ht_part *part = file->has_checksums ? ht_file_part_at(file, offset) : NULL;
    if (!part || !part->sound || offset + 1 >= part->offset + part->size)
        return false;
    for (size_t at = part->offset; at < part->offset + part->size; at++)
        if (at != offset && file->marks[at].by_hand &&
            file->bytes[at] != heard_value(&file->marks[at]))
            return false;
    return true;
}

/* The user sees no links, so one that an edit has moved is told as the length of its line. */
static void word_contradiction(const ht_file *file, size_t at, char *cause, size_t room)
{
    const ht_part *part =
        file->kind == HT_KIND_BASIC && !file->has_checksums ? ht_file_part_at(file, at) : NULL;
    const uint8_t heard = heard_value(&file->marks[at]);
    if (part && at < part->offset + 2 && part->size > 2) {
        const ht_mark *link = &file->marks[part->offset];
        const int more = (heard_value(link) | heard_value(link + 1) << 8) -
                         (int)ht_u16(file->bytes + part->offset);
        snprintf(cause, room, "by its link, it is %d byte%s %s on the tape", abs(more),
                 abs(more) == 1 ? "" : "s", more > 0 ? "longer" : "shorter");
        return;
    }
    char bits[9] = "";
    for (int i = 0; i < 8; i++) {
        const int belief = (int)file->marks[at].belief[i];
        bits[i] = "01?"[abs(belief) < 8 * HT_NAT ? 2 : belief > 0];
    }
    if (part && at < part->offset + HT_BASIC_LINE_HEAD)
        snprintf(cause, room, "this line number goes against sure bits");
    else if (strchr(bits, '?'))
        snprintf(cause, room, "the edit to %02X goes against sure bits: the tape has the bits %s",
                 file->bytes[at], bits);
    else
        snprintf(cause, room,
                 ht_is_printable(heard) && file->kind != HT_KIND_SYSTEM
                     ? "the edit to %02X goes against sure bits: the tape has %02X (%c)"
                     : "the edit to %02X goes against sure bits: the tape has %02X",
                 file->bytes[at], heard, heard);
}

static bool note_contradictions(ht_file *file)
{
    for (size_t at = 0; at < file->total && !file->unheard; at++) {
        const ht_mark *mark = &file->marks[at];
        if (!mark->by_hand || !ht_is_ruled_out(mark, file->bytes[at]) || is_borne_out(file, at))
            continue;
        char cause[96];
        word_contradiction(file, at, cause, sizeof cause);
        if (!ht_file_add_part_fault(file, HT_STATUS_DOUBTFUL, at, 1, cause))
            return false;
    }
    return true;
}

/* A line that was typed in whole has no link of its own on the tape, but the next one's tells. */
static bool note_wrong_lengths(ht_file *file)
{
    for (size_t i = 1; file->kind == HT_KIND_BASIC && !file->has_checksums && i < file->part_count;
         i++) {
        const ht_part *next = &file->parts[i], *typed = next - 1;
        const ht_mark *link = &file->marks[next->offset];
        if (next->sound || !typed->sound || next->size < 2 || ht_mark_is_open(link) ||
            link->by_hand)
            continue;
        const int more = (int)(ht_u16(file->bytes + next->offset) - next->size) -
                         (int)ht_u16(file->bytes + typed->offset);
        char cause[96];
        snprintf(cause, sizeof cause,
                 "by the next line's link, the tape has %d byte%s %s up to its end", abs(more),
                 abs(more) == 1 ? "" : "s", more > 0 ? "more" : "fewer");
        if (more != 0 && abs(more) < 256 && ht_file_is_by_hand(file, typed->offset) &&
            !ht_file_add_part_fault(file, HT_STATUS_DAMAGED, typed->offset, 1, cause))
            return false;
    }
    return true;
}

static bool judge_blocks(ht_file *file)
{
    int sign = 1;
    bool done = true;
    for (size_t i = 0; done && file->has_checksums && i < file->part_count; i++) {
        const ht_part *part = &file->parts[i];
        if (part->number != HT_NO_NUMBER && part->size > ht_sum_start(file, &sign))
            done = part->sound ? file->unheard || settle_by_sum(file, part)
                               : tell_what_is_missing(file, part);
    }
    return done;
}

static int by_offset(const void *first, const void *second)
{
    const size_t a = ((const ht_change_entry *)first)->offset,
                 b = ((const ht_change_entry *)second)->offset;
    return (a > b) - (a < b);
}

bool ht_judge_edited(ht_file *file)
{
    file->fragment &= file->total == 0 || !file->marks[0].by_hand;
    if (file->change_count > 1)
        qsort(file->changes, file->change_count, sizeof *file->changes, by_offset);
    if (ht_file_parse(file, NULL) != HT_OK || !judge_blocks(file) || !note_contradictions(file) ||
        !note_wrong_lengths(file) || !ht_doubts_list(file))
        return false;
    double doubt = 0;
    for (size_t at = 0; at < file->size && !file->unheard; at++)
        doubt += file->marks[at].by_hand ? 0 : ht_doubt_of(&file->marks[at]);
    file->doubt = fmin(doubt, file->doubt);
    file->advice_count = ht_status_is_sound(ht_file_status(file)) ? 0 : file->advice_count;
    return ht_file_make_guesses(file, false);
}
