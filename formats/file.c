/* Making files, and noting what was found in them. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats/buffer.h"
#include "formats/model.h"

/* Never NULL for want of content, and with the room that ht_array_grow expects if `may_grow`. */
static void *duplicate(const void *array, size_t count, size_t element_size, bool may_grow)
{
    void *copy = malloc((may_grow ? 2 * count + 1 : count + !count) * element_size);
    if (copy && count)
        memcpy(copy, array, count * element_size);
    return copy;
}

ht_file *ht_file_create(ht_machine machine, ht_bytes bytes)
{
    ht_file *file = calloc(1, sizeof *file);
    if (!file)
        return NULL;
    file->machine = machine;
    file->size = file->total = bytes.size;
    file->bytes = duplicate(bytes.data, bytes.size, 1, false);
    if (!file->bytes) {
        free(file);
        return NULL;
    }
    return file;
}

ht_file *ht_file_copy(const ht_file *file)
{
    ht_file *copy = malloc(sizeof *copy);
    if (!copy)
        return NULL;
    *copy = *file;
    copy->bytes = duplicate(file->bytes, file->total, 1, false);
    copy->parts = duplicate(file->parts, file->part_count, sizeof *file->parts, true);
    copy->faults = duplicate(file->faults, file->fault_count, sizeof *file->faults, true);
    copy->changes = duplicate(file->changes, file->change_count, sizeof *file->changes, true);
    if (file->marks)
        copy->marks = duplicate(file->marks, file->total, sizeof *file->marks, false);
    copy->advice = duplicate(file->advice, file->advice_count, sizeof *file->advice, true);

    copy->guesses = duplicate(file->guesses, file->guess_count, sizeof *file->guesses, true);
    bool complete = copy->guesses && copy->bytes && copy->parts && copy->faults && copy->changes &&
                    copy->advice && (copy->marks || !file->marks);
    if (!complete) {
        ht_file_destroy(copy);
        return NULL;
    }
    return copy;
}

void ht_file_destroy(ht_file *file)
{
    if (!file)
        return;
    free(file->advice);
    free(file->guesses);
    free(file->bytes);
    free(file->parts);
    free(file->faults);
    free(file->changes);
    free(file->marks);
    free(file);
}

const ht_part *ht_file_part_at(const ht_file *file, size_t offset)
{
    size_t reached = 0;
    for (size_t high = file->part_count; reached < high;) {
        size_t middle = (reached + high) / 2;
        if (file->parts[middle].offset <= offset)
            reached = middle + 1;
        else
            high = middle;
    }
    return reached ? &file->parts[reached - 1] : NULL;
}

bool ht_file_add_fault(ht_file *file, ht_status status, size_t offset, size_t size,
                       const char *format, ...)
{
    ht_fault_entry *faults = ht_array_grow(file->faults, file->fault_count, sizeof *faults);
    if (!faults)
        return false;
    file->faults = faults;
    size_t at = file->fault_count++;
    for (; at > 0 && faults[at - 1].offset > offset; at--)
        faults[at] = faults[at - 1];
    faults[at] = (ht_fault_entry){.offset = offset, .size = size, .status = status};

    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(faults[at].cause, sizeof faults[at].cause, format, arguments);
    va_end(arguments);
    return true;
}

bool ht_file_add_change(ht_file *file, size_t offset, int before, const char *reason)
{
    ht_change_entry *changes = ht_array_grow(file->changes, file->change_count, sizeof *changes);
    if (!changes)
        return false;
    file->changes = changes;
    ht_change_entry *change = &changes[file->change_count++];
    *change = (ht_change_entry){.offset = offset, .before = before};
    snprintf(change->reason, sizeof change->reason, "%s", reason);
    return true;
}

void ht_file_drop_change(ht_file *file, size_t offset)
{
    size_t kept = 0;
    for (size_t i = 0; i < file->change_count; i++)
        if (file->changes[i].offset != offset)
            file->changes[kept++] = file->changes[i];
    file->change_count = kept;
}

bool ht_file_add_advice(ht_file *file, const ht_advice_entry *advice)
{
    ht_advice_entry *grown = ht_array_grow(file->advice, file->advice_count, sizeof *grown);
    if (!grown)
        return false;
    file->advice = grown;
    grown[file->advice_count] = *advice;
    file->advice_count++;
    return true;
}
