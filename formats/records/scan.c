#include "formats/records/scan.h"

#include <stdio.h>

#include "formats/letters/symbols.h"

enum {
    MAX_FAULTS = 500, /* more than a file of 48 KiB has blocks, and than anyone reads */
    LABEL_SIZE = 48,
};

bool ht_scan_missing(const ht_scan *scan, size_t offset, size_t size)
{
    size_t end = scan->marks ? ht_min(offset + size, scan->size) : 0;
    for (size_t i = offset; i < end; i++)
        if (scan->marks[i].state == HT_BYTE_MISSING)
            return true;
    return false;
}

bool ht_scan_is(const ht_scan *scan, size_t offset, uint8_t byte)
{
    return offset < scan->size && scan->bytes[offset] == byte && !ht_scan_missing(scan, offset, 1);
}

bool ht_scan_printable(const ht_scan *scan, size_t offset, size_t size)
{
    for (size_t i = offset; i < offset + size; i++)
        if (i >= scan->size || !ht_is_printable(scan->bytes[i]))
            return false;
    return true;
}

size_t ht_scan_unpadded(const ht_scan *scan)
{
    size_t size = scan->size;
    while (size > 0 && scan->bytes[size - 1] == 0)
        size--;
    return size;
}

size_t ht_scan_trace_limit(const ht_scan *scan)
{
    if (scan->proof_only)
        return 0;
    size_t at = 0;
    for (size_t seen = 0; at < scan->size && seen < HT_TRACE_BYTES; at++)
        seen += scan->bytes[at] != 0;
    return at;
}

void ht_scan_name(ht_scan *scan, size_t offset, size_t size)
{
    ht_bytes name = ht_bytes_from((ht_bytes){scan->bytes, scan->size}, offset);
    name.size = ht_min(name.size, size);
    scan->file->name_offset = (size_t)(name.data - scan->bytes);
    scan->file->name_size = name.size;
    ht_buffer text = {0};
    ht_name_to_text(name, scan->machine->dialect, &text);
    snprintf(scan->file->name, sizeof scan->file->name, "%s", ht_buffer_string(&text));
    scan->failed |= text.failed;
    ht_buffer_free(&text);
}

void ht_scan_part(ht_scan *scan, size_t offset, size_t size, unsigned number, bool sound)
{
    ht_file *file = scan->file;
    ht_part *parts = ht_array_grow(file->parts, file->part_count, sizeof *parts);
    if (!parts) {
        scan->failed = true;
        return;
    }
    file->parts = parts;
    parts[file->part_count++] = (ht_part){offset, size, number, sound};
}

void ht_scan_end(ht_scan *scan, size_t size)
{
    scan->file->size = size;
    scan->file->has_end = true;
}

static void add_fault(ht_scan *scan, ht_status status, size_t offset, size_t size,
                      const char *label, const char *cause)
{
    ht_file *file = scan->file;
    if (file->fault_count < MAX_FAULTS)
        scan->failed |= !ht_file_add_fault(file, status, offset, size, "%s%s%s", label,
                                           *label ? ": " : "", cause);
    else if (file->fault_count == MAX_FAULTS)
        scan->failed |= !ht_file_add_fault(file, HT_STATUS_DAMAGED, offset, size,
                                           "there are more faults than are listed");
}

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

void ht_scan_fault(ht_scan *scan, ht_status status, size_t offset, size_t size, const char *cause)
{
    if (!ht_scan_missing(scan, offset, size))
        add_fault(scan, status, offset, size, "", cause);
}

void ht_scan_part_fault(ht_scan *scan, ht_status status, const char *cause)
{
    if (scan->failed)
        return;
    size_t index = scan->file->part_count - 1;
    ht_part part = scan->file->parts[index];
    char label[LABEL_SIZE];
    label_part(scan->file, index, false, label);
    if (!ht_scan_missing(scan, part.offset, part.size))
        add_fault(scan, status, part.offset, part.size, label, cause);
}

void ht_scan_cut_short(ht_scan *scan, const char *end_mark)
{
    char label[LABEL_SIZE] = "", cause[96];
    size_t count = scan->file->part_count;
    if (count)
        label_part(scan->file, count - 1, scan->file->parts[count - 1].sound, label);
    snprintf(cause, sizeof cause, "the file stops short of %s", end_mark);
    add_fault(scan, HT_STATUS_DAMAGED, scan->size, 0, label, cause);
}

/* Names the part that holds the byte at `offset`, or the place between parts. */
static void label_offset(const ht_file *file, size_t offset, char label[LABEL_SIZE])
{
    const ht_part *part = ht_file_part_at(file, offset);
    if (part)
        label_part(file, (size_t)(part - file->parts), offset >= part->offset + part->size, label);
    else
        snprintf(label, LABEL_SIZE, "%s", file->part_count ? "header" : "");
}

bool ht_file_add_part_fault(ht_file *file, ht_status status, size_t offset, size_t size,
                            const char *cause)
{
    char label[LABEL_SIZE];
    label_offset(file, offset, label);
    return ht_file_add_fault(file, status, offset, size, "%s%s%s", label, *label ? ": " : "",
                             cause);
}

void ht_scan_note_missing(ht_scan *scan)
{
    for (size_t at = 0; scan->marks && at < scan->file->size; at++) {
        size_t from = at;
        while (at < scan->file->size && ht_scan_missing(scan, at, 1))
            at++;
        if (at == from)
            continue;
        char label[LABEL_SIZE], cause[LABEL_SIZE];
        label_offset(scan->file, from, label);
        snprintf(cause, sizeof cause, "%zu %s missing", at - from,
                 at - from == 1 ? "byte is" : "bytes are");
        add_fault(scan, HT_STATUS_DAMAGED, from, at - from, label, cause);
    }
}
