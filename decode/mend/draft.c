#include "decode/mend/draft.h"

#include "decode/decode.h"
#include "decode/mend/verdict.h"
#include "formats/buffer.h"

#include <stdlib.h>
#include <string.h>

ht_file *ht_draft_open(const ht_tape *tape, size_t index)
{
    ht_file *draft = ht_file_copy(tape->files[index]);
    if (!draft || draft->marks)
        return draft;
    draft->unheard = true;
    if ((draft->marks = calloc(draft->total + 1, sizeof *draft->marks)))
        return draft;
    ht_file_destroy(draft);
    return NULL;
}

static int first_reading(const ht_file *file, size_t offset)
{
    for (size_t i = 0; i < file->change_count; i++)
        if (file->changes[i].offset == offset)
            return file->changes[i].before;
    return file->marks[offset].state == HT_BYTE_MISSING ? -1 : file->bytes[offset];
}

bool ht_draft_set(ht_file *draft, size_t offset, uint8_t value)
{
    ht_mark *mark = &draft->marks[offset];
    if (value == draft->bytes[offset] && !ht_mark_is_open(mark))
        return true;
    const int before = first_reading(draft, offset);
    ht_file_drop_change(draft, offset);
    draft->bytes[offset] = value;
    mark->state = HT_BYTE_REPAIRED;
    mark->by_hand = true;
    return ht_file_add_change(draft, offset, before,
                              before == value ? "confirmed by hand" : "set by hand");
}

/* Makes `size` bytes of the `old_size` at `offset`. Those added at their end are missing. */
static bool resize(ht_file *draft, size_t offset, size_t old_size, size_t size)
{
    const size_t total = draft->total - old_size + size, rest = draft->total - offset - old_size;
    const size_t room = (total > draft->total ? total : draft->total) + 1;
    uint8_t *bytes = realloc(draft->bytes, room);
    draft->bytes = bytes ? bytes : draft->bytes;
    ht_mark *marks = bytes ? realloc(draft->marks, room * sizeof *marks) : NULL;
    if (!marks)
        return false;
    draft->marks = marks;
    const ht_mark near =
        draft->total > 0 ? marks[ht_min(offset + old_size, draft->total - 1)] : (ht_mark){0};
    for (size_t at = offset + size; at < offset + old_size; at++)
        ht_file_drop_change(draft, at);
    memmove(bytes + offset + size, bytes + offset + old_size, rest);
    memmove(marks + offset + size, marks + offset + old_size, rest * sizeof *marks);
    for (size_t at = offset + old_size; at < offset + size; at++) {
        bytes[at] = 0;
        marks[at] = (ht_mark){.seconds = near.seconds,
                              .state = HT_BYTE_MISSING,
                              .take = near.take,
                              .channel = near.channel};
    }
    for (size_t i = 0; i < draft->change_count; i++)
        draft->changes[i].offset +=
            draft->changes[i].offset >= offset + old_size ? size - old_size : 0;
    draft->size = ht_min(draft->size + size - ht_min(old_size, draft->size), total);
    draft->total = total;
    return true;
}

bool ht_is_in_question(const ht_file *file, size_t offset)
{
    if (offset >= file->size || offset >= file->total)
        return !file->has_end;
    if (ht_mark_is_open(&file->marks[offset]) || file->marks[offset].by_hand)
        return true;
    for (const ht_fault_entry *f = file->faults; f && f < file->faults + file->fault_count; f++)
        if (offset >= f->offset && offset - f->offset < f->size && !strstr(f->cause, HT_UNCERTAIN))
            return true;
    const ht_part *part = ht_file_part_at(file, offset);
    return part && part->number == HT_NO_NUMBER && offset < part->offset + part->size;
}

/* A joint leaves little trace, so any byte of the line will do. */
static bool is_part_in_question(const ht_file *file, size_t offset)
{
    const ht_part *part = ht_file_part_at(file, offset);
    for (size_t i = 0; part && i < part->size; i++)
        if (ht_is_in_question(file, part->offset + i))
            return true;
    return ht_is_in_question(file, offset);
}

/* The bytes at the end that the old and the new have in common, if their numbers differ. */
static size_t like_tail(const ht_file *draft, size_t offset, size_t old_size, ht_bytes bytes)
{
    size_t tail = 0;
    while (old_size != bytes.size && tail < ht_min(old_size, bytes.size) &&
           draft->bytes[offset + old_size - 1 - tail] == bytes.data[bytes.size - 1 - tail])
        tail++;
    return tail;
}

const char *ht_draft_objection(const ht_file *draft, size_t offset, size_t old_size, ht_bytes bytes)
{
    const size_t tail = like_tail(draft, offset, old_size, bytes), end = offset + old_size - tail;
    for (size_t at = offset + bytes.size - tail; at < end; at++)
        if (!ht_is_in_question(draft, at))
            return "this takes out bytes that the tape surely has; put them back, and change the "
                   "program in a copy";
    if (bytes.size <= old_size || is_part_in_question(draft, end) ||
        (end > 0 && is_part_in_question(draft, end - 1)))
        return NULL;
    return "this adds bytes where the tape lacks none; take them out, and change the program in a "
           "copy";
}

/* What was taken out has no place of its own among the changes, so the byte after it tells. */
static bool note_removal(ht_file *draft, size_t offset)
{
    const size_t at = ht_min(offset, draft->total - 1);
    if (draft->total == 0 || draft->marks[at].by_hand || ht_mark_is_open(&draft->marks[at]))
        return true;
    const int before = first_reading(draft, at);
    ht_file_drop_change(draft, at);
    draft->marks[at].by_hand = true;
    return ht_file_add_change(draft, at, before, "bytes before it were taken out by hand");
}

bool ht_draft_replace(ht_file *draft, size_t offset, size_t old_size, ht_bytes bytes,
                      const uint8_t *states)
{
    const size_t tail = like_tail(draft, offset, old_size, bytes);
    bool done = old_size == bytes.size || resize(draft, offset, old_size - tail, bytes.size - tail);
    for (size_t i = 0; done && i < bytes.size; i++) {
        const uint8_t state = states ? states[i] : HT_BYTE_READ;
        if (state == HT_BYTE_MISSING ||
            (state == HT_BYTE_DOUBTFUL && draft->bytes[offset + i] == bytes.data[i]))
            continue;
        done = ht_draft_set(draft, offset + i, bytes.data[i]);
    }
    return done && (bytes.size >= old_size || note_removal(draft, offset + bytes.size - tail));
}

bool ht_draft_replace_from(ht_file *draft, size_t offset, size_t old_size, const ht_file *other,
                           size_t other_offset, size_t size)
{
    uint8_t *states = malloc(size + 1);
    for (size_t i = 0; states && i < size; i++)
        states[i] = (uint8_t)ht_file_byte_state(other, other_offset + i);
    const bool done =
        states && ht_draft_replace(draft, offset, old_size,
                                   (ht_bytes){other->bytes + other_offset, size}, states);
    free(states);
    return done;
}

ht_result ht_draft_close(ht_file *draft, bool done, ht_tape *tape, size_t index, ht_error *error)
{
    if (!draft || !done || !ht_judge_edited(draft)) {
        ht_file_destroy(draft);
        return ht_fail_memory(error);
    }
    ht_file_destroy(tape->files[index]);
    tape->files[index] = draft;
    return HT_OK;
}

ht_result ht_tape_fix(ht_tape *tape, size_t index, size_t offset, uint8_t value, ht_error *error)
{
    if (index >= tape->count || offset >= tape->files[index]->total)
        return ht_fail(error, HT_ERROR_ARGUMENT, "there is no byte %zu in file %zu", offset,
                       index + 1);
    ht_file *draft = ht_draft_open(tape, index);
    return ht_draft_close(draft, draft && ht_draft_set(draft, offset, value), tape, index, error);
}
