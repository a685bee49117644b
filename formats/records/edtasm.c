/* EDTASM source: D3, a name, lines of five digits with bit 7 set, text and 0D, then 1A. */
#include <string.h>

#include "formats/records/records.h"

/* HT_NO_NUMBER if no line starts at `at`. */
static unsigned number_at(const ht_scan *scan, size_t at)
{
    unsigned number = 0;
    for (size_t i = at; i < at + HT_EDTASM_DIGITS; i++) {
        if (i >= scan->size || !ht_is_digit(scan->bytes[i] ^ 0x80))
            return HT_NO_NUMBER;
        number = 10 * number + (scan->bytes[i] & 0x0FU);
    }
    return number;
}

static bool starts_line(const ht_scan *scan, size_t at)
{
    size_t gap = at + HT_EDTASM_DIGITS;
    return number_at(scan, at) != HT_NO_NUMBER &&
           (ht_scan_is(scan, gap, ' ') || ht_scan_is(scan, gap, '\t'));
}

ht_match ht_edtasm_match(const ht_scan *scan)
{
    bool has_header = ht_scan_is(scan, 0, HT_EDTASM_HEADER);
    if (has_header && starts_line(scan, HT_NAMED_HEADER_SIZE))
        return HT_MATCH_PROOF;
    if (has_header && ht_scan_unpadded(scan) <= HT_NAMED_HEADER_SIZE + HT_EDTASM_DIGITS &&
        ht_scan_printable(scan, 1, ht_min(HT_NAME_SIZE, ht_scan_unpadded(scan) - 1)))
        return HT_MATCH_TRACES;
    size_t limit = ht_scan_trace_limit(scan);
    for (size_t at = 1; at < limit; at++)
        if ((at == HT_NAMED_HEADER_SIZE || scan->bytes[at - 1] == '\r') && starts_line(scan, at))
            return HT_MATCH_TRACES;
    return HT_MATCH_NONE;
}

/* A line ends with its 0D. If that was lost, it ends where the next one starts. */
static size_t find_line_end(const ht_scan *scan, size_t at)
{
    for (at++; at < scan->size; at++)
        if (starts_line(scan, at) || scan->bytes[at - 1] == '\r')
            break;
    return at;
}

static const char *find_flaw(const ht_scan *scan, size_t at, size_t end)
{
    if (!starts_line(scan, at))
        return "its number is garbled";
    if (scan->bytes[end - 1] != '\r' || memchr(scan->bytes + at, 0, end - at))
        return "part of it is lost or garbled";
    return NULL;
}

void ht_edtasm_parse(ht_scan *scan)
{
    ht_scan_name(scan, 1, HT_NAME_SIZE);
    if (!ht_scan_is(scan, 0, HT_EDTASM_HEADER))
        ht_scan_fault(scan, HT_STATUS_DAMAGED, 0, 1, "header: it does not start with D3");
    long last = -1;
    for (size_t at = HT_NAMED_HEADER_SIZE, end; at < scan->size; at = end) {
        if (scan->bytes[at] == HT_EDTASM_END) {
            ht_scan_end(scan, at + 1);
            return;
        }
        end = find_line_end(scan, at);
        const char *flaw = find_flaw(scan, at, end);
        unsigned number = starts_line(scan, at) ? number_at(scan, at) : HT_NO_NUMBER;
        ht_scan_part(scan, at, end - at, number, !flaw);
        if (flaw)
            ht_scan_part_fault(scan, HT_STATUS_DAMAGED, flaw);
        else if ((long)number <= last)
            ht_scan_part_fault(scan, HT_STATUS_DOUBTFUL, "its number is out of order");
        last = flaw ? last : (long)number;
    }
    ht_scan_cut_short(scan, "the 1A that ends a source");
}
