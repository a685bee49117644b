/* Mending from another reading of the same file: what was set by hand in it, or what it is sure of.
 */
#include "decode/decode.h"

#include "decode/judge/doubt.h"
#include "decode/mend/draft.h"
#include "decode/mend/verdict.h"
#include "decode/tuning.h"
#include "formats/buffer.h"

#include <stdlib.h>

/* Bytes of one file, and those that stand for them in another. */
typedef struct {
    size_t at, size, other_at, other_size;
} stretch;

/* The part of `other` with the same number, from `*next` on and not far beyond. */
static const ht_part *find_like(const ht_part *part, const ht_file *other, size_t *next)
{
    for (size_t i = *next;
         part->number != HT_NO_NUMBER && i < ht_min(*next + 64, other->part_count); i++) {
        if (other->parts[i].number == part->number) {
            *next = i + 1;
            return &other->parts[i];
        }
    }
    return NULL;
}

/* Cuts both files where a block or line with the same number starts. The caller frees them. */
static stretch *pair_up(const ht_file *file, const ht_file *other, size_t *count)
{
    stretch *all = calloc(file->part_count + 1, sizeof *all), *last = all;
    for (size_t i = 0, next = 0; all && i < file->part_count; i++) {
        const ht_part *like = find_like(&file->parts[i], other, &next);
        if (!like)
            continue;
        last->size = file->parts[i].offset - last->at;
        last->other_size = like->offset - last->other_at;
        *++last = (stretch){.at = file->parts[i].offset, .other_at = like->offset};
    }
    if (all) {
        last->size = file->size - ht_min(last->at, file->size);
        last->other_size = other->size - ht_min(last->other_at, other->size);
        *count = (size_t)(last - all) + 1;
    }
    return all;
}

/* How the sure bytes of a file stand to those of another. */
typedef struct {
    size_t agreed, differing, open, unpaired;
    size_t disputed; /* of the differing ones, those in which nothing shows a fault */
} likeness;

static likeness compare(const ht_file *file, const ht_file *other, const stretch *all, size_t count)
{
    likeness l = {0};
    for (const stretch *s = all; s < all + count; s++) {
        l.unpaired += s->size != s->other_size;
        for (size_t i = 0; s->size == s->other_size && i < s->size; i++) {
            const ht_mark *mark = &file->marks[s->at + i];
            const uint8_t value = other->bytes[s->other_at + i];
            const bool is_news = ht_mark_is_open(mark) ||
                                 ht_file_is_by_hand(other, s->other_at + i) ||
                                 ht_file_byte_state(other, s->other_at + i) >= HT_BYTE_DOUBTFUL;
            l.open += ht_mark_is_open(mark);
            l.agreed += !is_news && file->bytes[s->at + i] == value;
            if (is_news || file->bytes[s->at + i] == value)
                continue;
            l.differing++;
            l.disputed += !ht_is_in_question(file, s->at + i);
        }
    }
    return l;
}

static bool has_by_hand(const ht_file *file, size_t at, size_t size)
{
    while (size > 0 && !ht_file_is_by_hand(file, at + size - 1))
        size--;
    return size > 0;
}

static bool has_open(const ht_file *file, size_t at, size_t size)
{
    while (size > 0 && !ht_mark_is_open(&file->marks[at + size - 1]))
        size--;
    return size > 0;
}

/* Where the new reading is sure by itself, it needs no edit, and outweighs one. */
static bool carry_edits(ht_file *draft, const ht_file *other, const stretch *all, size_t count)
{
    bool done = true;
    for (const stretch *s = all + count; done && s-- > all;) {
        if (!has_by_hand(other, s->other_at, s->other_size))
            continue;
        if (s->size != s->other_size && has_open(draft, s->at, s->size))
            done = ht_draft_replace_from(draft, s->at, s->size, other, s->other_at, s->other_size);
        for (size_t i = 0; done && s->size == s->other_size && i < s->size; i++) {
            const ht_part *part = ht_file_part_at(draft, s->at + i);
            if (ht_file_is_by_hand(other, s->other_at + i) &&
                (ht_mark_is_open(&draft->marks[s->at + i]) || (part && !part->sound)))
                done = ht_draft_set(draft, s->at + i, other->bytes[s->other_at + i]);
        }
    }
    return done;
}

/* The other may be a version that differs just where this one cannot tell. */
static bool borrow_bytes(ht_file *draft, const ht_file *other, size_t open)
{
    const double each =
        ht_usual_tuning.other_version / (draft->has_checksums ? 4.0 : 1.0) / (double)draft->size;
    const bool settles = each * (double)open < 1e-3;
    bool done = true;
    for (size_t at = 0; done && at < draft->size; at++) {
        ht_mark *mark = &draft->marks[at];
        if (!ht_mark_is_open(mark))
            continue;
        const int before = mark->state == HT_BYTE_MISSING ? -1 : draft->bytes[at];
        ht_file_drop_change(draft, at);
        draft->bytes[at] = other->bytes[at];
        mark->state = settles ? HT_BYTE_REPAIRED : HT_BYTE_DOUBTFUL;
        mark->sureness = ht_sureness_of(each);
        for (int bit = 0; bit < 8; bit++)
            mark->belief[bit] = (int8_t)((other->bytes[at] << bit & 0x80 ? 1 : -1) *
                                         (int)ht_min(mark->sureness, 11 * HT_NAT));
        done = ht_file_add_change(draft, at, before, "a copy on another tape");
    }
    draft->fragment = false;
    return done;
}

static bool fits_signal(const ht_file *file, const ht_file *other)
{
    for (size_t at = 0; at < file->size; at++)
        if (ht_mark_is_open(&file->marks[at]) &&
            ht_is_ruled_out(&file->marks[at], other->bytes[at]))
            return false;
    return true;
}

ht_result ht_tape_borrow(ht_tape *tape, size_t index, const ht_file *other, ht_error *error)
{
    const ht_file *file = ht_tape_file(tape, index);
    if (!file || !file->marks || file->kind != other->kind ||
        ht_status_is_sound(ht_file_status(file)))
        return ht_fail(error, HT_ERROR_ARGUMENT, "file %zu has nothing that the other could mend",
                       index + 1);
    size_t count = 0;
    stretch *all = pair_up(file, other, &count);
    if (!all)
        return ht_fail_memory(error);
    const likeness l = compare(file, other, all, count);
    const bool is_edited =
        has_by_hand(other, 0, other->size) && l.disputed == 0 && l.agreed > 4 * l.differing;
    const bool is_copy = ht_status_is_sound(ht_file_status(other)) &&
                         l.unpaired + l.differing == 0 && l.open > 0 &&
                         l.agreed >= file->size / 4 && fits_signal(file, other);
    ht_result result =
        ht_fail(error, HT_ERROR_ARGUMENT, "the other file is no copy of file %zu", index + 1);
    if (is_edited || is_copy) {
        ht_file *draft = ht_draft_open(tape, index);
        const bool done = draft && (is_edited ? carry_edits(draft, other, all, count)
                                              : borrow_bytes(draft, other, l.open));
        result = ht_draft_close(draft, done, tape, index, error);
    }
    free(all);
    return result;
}
