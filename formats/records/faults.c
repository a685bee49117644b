/* Faults, named by the block or line in which they lie. */
#include "formats/records/records.h"

#include <stdio.h>

enum {
    MAX_FAULTS = 500, /* more than a file of 48 KiB has blocks, and than anyone reads */
    LABEL_SIZE = 48,
};

/* Names a part, or with `after` the place behind it. One without a number is named by the last. */
static void label_part(const ht_file *file, size_t index, bool after, char label[LABEL_SIZE])
{
    const ht_part *parts = file->parts;
    bool has_lines = !file->has_checksums;
    if (parts[index].number == HT_NO_NUMBER && index > 0) {
        index--;
        after = true;
    }
    const char *prefix = after ? "after " : "";
    if (parts[index].number == HT_NO_NUMBER)
        snprintf(label, LABEL_SIZE, "%s %s", index ? "an unnumbered" : "the first",
                 has_lines ? "line" : "block");
    else if (has_lines)
        snprintf(label, LABEL_SIZE, "%sline %u", prefix, parts[index].number);
    else if (file->machine == HT_MACHINE_PRIMO) /* part 0 is the header */
        snprintf(label, LABEL_SIZE, "%srecord %zu", prefix, index);
    else
        snprintf(label, LABEL_SIZE, "%sblock %zu (%04Xh)", prefix, index + 1, parts[index].number);
}

/* Names the part that holds the byte at `offset`, or the place between parts. */
static void label_offset(const ht_file *file, size_t offset, char label[LABEL_SIZE])
{
    const ht_part *part = ht_file_part_at(file, offset);
    const bool has_header = file->part_count || offset < file->name_offset + file->name_size;
    if (part)
        label_part(file, (size_t)(part - file->parts),
                   offset >= part->offset + part->size && (part->sound || offset < file->total),
                   label);
    else
        snprintf(label, LABEL_SIZE, "%s", has_header ? "header" : "");
}

bool ht_file_add_part_fault(ht_file *file, ht_status status, size_t offset, size_t size,
                            const char *cause)
{
    if (file->fault_count >= MAX_FAULTS)
        return file->fault_count > MAX_FAULTS ||
               ht_file_add_fault(file, HT_STATUS_DAMAGED, offset, size,
                                 "there are more faults than are listed");
    char label[LABEL_SIZE];
    label_offset(file, offset, label);
    return ht_file_add_fault(file, status, offset, size, "%s%s%s", label, *label ? ": " : "",
                             cause);
}

bool ht_file_note_missing(ht_file *file)
{
    for (size_t at = 0; at < file->size; at++) {
        const size_t from = at;
        while (at < file->size && ht_file_byte_state(file, at) == HT_BYTE_MISSING)
            at++;
        if (at == from)
            continue;
        char cause[LABEL_SIZE];
        snprintf(cause, sizeof cause, "%zu %s missing", at - from,
                 at - from == 1 ? "byte is" : "bytes are");
        if (!ht_file_add_part_fault(file, HT_STATUS_DAMAGED, from, at - from, cause))
            return false;
    }
    return true;
}
