/* Level I records: start and end address, high byte first, the bytes between, and a checksum. */
#include "formats/records/records.h"

enum {
    LOWEST_ADDRESS = 0x3C00, /* the screen; below it is ROM */
};

static unsigned address_at(const ht_scan *scan, size_t at)
{
    return (unsigned)scan->bytes[at] << 8 | scan->bytes[at + 1];
}

/* The size that the header claims; 0 if it makes no sense. */
static size_t claimed_size(const ht_scan *scan)
{
    if (scan->size < HT_LEVEL1_HEAD || ht_scan_missing(scan, 0, HT_LEVEL1_HEAD))
        return 0;
    unsigned start = address_at(scan, 0), end = address_at(scan, 2);
    return start >= LOWEST_ADDRESS && end >= start ? HT_LEVEL1_HEAD + end - start + 1 : 0;
}

size_t ht_level1_proven(const ht_scan *scan)
{
    size_t size = claimed_size(scan);
    bool holds = size && size <= scan->size && !ht_scan_missing(scan, 0, size) &&
                 ht_bytes_sum((ht_bytes){scan->bytes + HT_LEVEL1_HEAD, size - HT_LEVEL1_HEAD}) == 0;
    return holds ? size : 0;
}

ht_match ht_level1_match(const ht_scan *scan)
{
    size_t size = claimed_size(scan);
    if (!size)
        return HT_MATCH_NONE;
    unsigned start = address_at(scan, 0);
    bool is_usual =
        start == ht_machine_get(HT_MACHINE_LEVEL1)->basic_start || start == HT_LEVEL1_RETURN;
    if (!ht_level1_proven(scan))
        return is_usual ? HT_MATCH_FORM : HT_MATCH_NONE;
    /* One record in 256 of any kind has such a sum, so an odd one must also end where it says. */
    bool starts_itself = start <= HT_LEVEL1_RETURN && address_at(scan, 2) > HT_LEVEL1_RETURN + 1;
    if (is_usual || starts_itself)
        return HT_MATCH_PROOF;
    return size == scan->size || (ht_scan_is(scan, size, 0) && ht_scan_is(scan, size + 1, 0))
               ? HT_MATCH_TRACES
               : HT_MATCH_NONE;
}

/* Whether the bytes are whole lines in order: number, text and 0D. The sum does not cover the
 * addresses, and zeros may have kept it right by chance. */
static bool is_program(const ht_scan *scan, size_t at, size_t end)
{
    for (long last = -1; at < end; at++) {
        if (at + 2 >= end || (long)ht_u16(scan->bytes + at) <= last)
            return false;
        last = (long)ht_u16(scan->bytes + at);
        for (at += 2; scan->bytes[at] != '\r'; at++)
            if (at + 1 == end || scan->bytes[at] == 0)
                return false;
    }
    return true;
}

void ht_level1_parse(ht_scan *scan)
{
    ht_file *file = scan->file;
    size_t size = claimed_size(scan);
    file->has_checksums = true;
    if (!size) {
        file->kind = HT_KIND_UNKNOWN;
        ht_scan_fault(scan, HT_STATUS_DAMAGED, 0, ht_min(scan->size, HT_LEVEL1_HEAD),
                      "header: the addresses make no sense");
        return;
    }
    unsigned start = address_at(scan, 0);
    bool sound = ht_level1_proven(scan);
    file->kind = start == scan->machine->basic_start ? HT_KIND_BASIC : HT_KIND_SYSTEM;
    ht_scan_part(scan, 0, ht_min(size, scan->size), start, sound);
    if (size > scan->size) {
        ht_scan_cut_short(scan, "its end address");
        return;
    }
    ht_scan_end(scan, size);
    if (!sound)
        ht_scan_part_fault(scan, HT_STATUS_DAMAGED, "its checksum is wrong");
    else if (file->kind == HT_KIND_BASIC && !is_program(scan, HT_LEVEL1_HEAD, size - 1))
        ht_scan_part_fault(scan, HT_STATUS_DOUBTFUL, "it loads as BASIC, but is no run of lines");
}
