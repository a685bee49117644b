/* PRINT# records: text and 0D. With no header, they are told from other records by their bytes. */
#include <string.h>

#include "formats/records/records.h"

enum {
    MAX_NOISE_BYTES = 64, /* after a record that is plainly text */
};

typedef struct {
    size_t printable, graphic, control, zero;
} census;

static census count(const ht_scan *scan, size_t from, size_t to)
{
    census seen = {0};
    for (size_t i = from; i < to; i++) {
        uint8_t byte = scan->bytes[i];
        if (byte == 0)
            seen.zero++;
        else if (byte > '~')
            seen.graphic++;
        else if (byte < ' ')
            seen.control++;
        else
            seen.printable++;
    }
    return seen;
}

static bool is_mostly_printable(census seen)
{
    return seen.printable > 0 && seen.printable >= 4 * (seen.graphic + seen.control);
}

/* The offset of the 0D, or the size. */
static size_t find_return(const ht_scan *scan)
{
    const uint8_t *found = memchr(scan->bytes, '\r', scan->size);
    return found ? (size_t)(found - scan->bytes) : scan->size;
}

ht_match ht_data_match(const ht_scan *scan)
{
    if (scan->proof_only)
        return HT_MATCH_NONE;
    size_t end = find_return(scan), size = ht_scan_unpadded(scan);
    census text = count(scan, 0, end);
    if (end == scan->size)
        return is_mostly_printable(text) ? HT_MATCH_TRACES : HT_MATCH_NONE;

    census after = count(scan, end + 1, size);
    size_t rest = size - end - 1 - after.zero;
    bool is_text = is_mostly_printable(text);
    if (rest == 0 && !text.zero)
        is_text |= text.control * 16 <= end;
    else if (rest > 2 && scan->bytes[size - 1] == '\r') /* several lines: someone's own format */
        is_text = false;
    else if (rest > HT_STRAY_BYTES)
        is_text = rest <= MAX_NOISE_BYTES && end >= 3 && text.printable == end &&
                  !is_mostly_printable(after);
    if (!is_text)
        return HT_MATCH_NONE;
    return text.zero || text.control ? HT_MATCH_TRACES : HT_MATCH_FORM;
}

void ht_data_parse(ht_scan *scan)
{
    size_t end = find_return(scan);
    if (end == scan->size) {
        ht_scan_cut_short(scan, "the 0D that ends a data record");
        return;
    }
    ht_scan_end(scan, end + 1);
    const uint8_t *zero = scan->marks ? NULL : memchr(scan->bytes, 0, end);
    if (zero)
        ht_scan_fault(scan, HT_STATUS_DAMAGED, (size_t)(zero - scan->bytes),
                      ht_bytes_run((ht_bytes){zero, end - (size_t)(zero - scan->bytes)}, 0),
                      "zeros stand in the text, where bytes were lost");
}
