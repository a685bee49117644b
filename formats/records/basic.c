/* CSAVE records: a header, then the program as it lay in memory.
 *
 * There is no checksum, but each line's link is the address of the next one. Link less offset is
 * therefore the same for all lines: their "base". That finds lines again after damage. */
#include <string.h>

#include "formats/records/records.h"

enum {
    END_SIZE = 2,
    LONGEST_LINE = HT_BASIC_LINE_HEAD + 256, /* that a search accepts */
    LOWEST_RAM = 0x4000,
    LOWEST_START = 0x42E9,
    SLIP_BYTES = 8, /* too few to be room made for machine code */
};

typedef struct {
    size_t end; /* just past its 00; 0 if there is no line */
    unsigned number;
    uint16_t base;
} line;

typedef struct {
    ht_scan *scan;
    int32_t base;   /* -1 while unknown */
    int32_t number; /* of the last sound line, or -1 */
} walk;

/* Reads a line as the ROM does: up to the next 00. */
static line line_at(const ht_scan *scan, size_t at, size_t longest)
{
    size_t text = at + HT_BASIC_LINE_HEAD;
    if (text >= scan->size || ht_u16(scan->bytes + at) == 0)
        return (line){0};
    const uint8_t *zero = memchr(scan->bytes + text, 0, ht_min(scan->size - text, longest));
    size_t end = zero ? (size_t)(zero - scan->bytes) + 1 : 0;
    if (!end || ht_scan_missing(scan, at, end - at))
        return (line){0};
    return (line){end, ht_u16(scan->bytes + at + 2), (uint16_t)(ht_u16(scan->bytes + at) - end)};
}

static bool is_end_mark(const ht_scan *scan, size_t at)
{
    return ht_scan_is(scan, at, 0) && ht_scan_is(scan, at + 1, 0);
}

/* Whether the line after `first` bears out its link. */
static bool is_borne_out(const ht_scan *scan, line first)
{
    line second = first.end ? line_at(scan, first.end, LONGEST_LINE) : first;
    return second.end && second.base == first.base && second.number > first.number;
}

static bool is_usual_base(const ht_scan *scan, uint16_t base)
{
    static const uint16_t STARTS[] = {0x42E9, 0x43E9, 0x43EA, 0x4801, 0x5801};
    for (size_t i = 0; i < HT_COUNT(STARTS); i++)
        if (base + ht_basic_header_size(scan->machine) == STARTS[i])
            return true;
    return false;
}

/* The size that its link gives the line at `at`. */
static size_t linked_size(const walk *state, size_t at)
{
    return (uint16_t)(ht_u16(state->scan->bytes + at) - (size_t)state->base - at);
}

/* Whether a search may take `at` for the start of a line. `strict` asks for two witnesses. */
static bool is_footing(const walk *state, size_t at, bool strict)
{
    const ht_scan *scan = state->scan;
    bool follows_zero = scan->bytes[at - 1] == 0;
    if (!follows_zero && (at + 1 >= scan->size || linked_size(state, at) > LONGEST_LINE))
        return false;
    line found = line_at(scan, at, LONGEST_LINE);
    if (!found.end || (strict && (int32_t)found.number <= state->number))
        return false;
    if (is_borne_out(scan, found))
        return true;
    bool is_last = is_end_mark(scan, found.end) && (int32_t)found.number > state->number;
    if (state->base < 0)
        return is_last && is_usual_base(scan, found.base);
    return found.base == state->base && (is_last || (follows_zero && !strict));
}

/* Returns `limit` if there is none. */
static size_t find_line(const walk *state, size_t at, size_t limit, bool strict)
{
    while (at < limit && !is_footing(state, at, strict))
        at++;
    return ht_min(at, limit);
}

static unsigned header_bit_errors(const ht_scan *scan)
{
    unsigned errors = 0;
    for (size_t i = 0; i < 3; i++)
        for (unsigned bits = i < scan->size ? scan->bytes[i] ^ HT_BASIC_HEADER : 0; bits;
             bits >>= 1)
            errors += bits & 1;
    return errors;
}

static ht_match match_header(const ht_scan *scan)
{
    size_t header = ht_basic_header_size(scan->machine);
    line first = line_at(scan, header, LONGEST_LINE);
    bool is_only = first.end && is_end_mark(scan, first.end);
    if (scan->machine->records == HT_RECORDS_CGENIE) {
        if (is_borne_out(scan, first) || (is_only && is_usual_base(scan, first.base)))
            return ht_scan_printable(scan, 0, 1) ? HT_MATCH_PROOF : HT_MATCH_FORM;
        /* With no header to go by, a first link into the usual pages must do. */
        bool links_near = scan->size > 2 && (scan->bytes[2] & 0xEE) == 0x48;
        bool is_empty = is_end_mark(scan, header) && ht_scan_unpadded(scan) == 1;
        bool fits = (links_near && !ht_scan_printable(scan, 1, ht_min(scan->size - 1, 5))) ||
                    (is_only && first.base >= LOWEST_RAM && first.end >= ht_scan_unpadded(scan));
        return ht_scan_printable(scan, 0, 1) && (fits || is_empty) ? HT_MATCH_TRACES
                                                                   : HT_MATCH_NONE;
    }
    int whole = 0;
    for (size_t i = 0; i < 3; i++)
        whole += ht_scan_is(scan, i, HT_BASIC_HEADER);
    if (whole == 3)
        return is_only || is_borne_out(scan, first) ? HT_MATCH_PROOF : HT_MATCH_FORM;
    return whole == 2 || (scan->size && header_bit_errors(scan) <= ht_min(scan->size - 1, 3))
               ? HT_MATCH_TRACES
               : HT_MATCH_NONE;
}

ht_match ht_basic_match(const ht_scan *scan)
{
    ht_match match = match_header(scan);
    size_t limit = match ? 0 : ht_scan_trace_limit(scan);
    for (size_t at = 1; at < limit && !match; at++) {
        if (scan->bytes[at - 1] != 0 && at > ht_basic_header_size(scan->machine))
            continue;
        line first = line_at(scan, at, LONGEST_LINE);
        if (first.end && is_end_mark(scan, first.end) && is_usual_base(scan, first.base))
            match = HT_MATCH_TRACES;
        if (is_borne_out(scan, first)) {
            line second = line_at(scan, first.end, LONGEST_LINE);
            if (is_borne_out(scan, second) || is_end_mark(scan, second.end))
                match = HT_MATCH_TRACES;
        }
    }
    return match;
}

/* Where the link at `at` points, if that could be the end of its line; else 0. */
static size_t link_target(const walk *state, size_t at)
{
    const ht_scan *scan = state->scan;
    if (state->base < 0 || at + HT_BASIC_LINE_HEAD > scan->size || ht_scan_missing(scan, at, 2))
        return 0;
    size_t size = linked_size(state, at);
    return size > HT_BASIC_LINE_HEAD && size <= LONGEST_LINE ? at + size : 0;
}

/* An image keeps a hole as zeros, which pass for the end mark at `at`. If the hole closes within
 * the last line, that line's tail and the true end mark follow. Returns the true one, or `at`. */
static size_t skip_last_hole(const ht_scan *scan, size_t at)
{
    ht_bytes all = {scan->bytes, scan->size};
    size_t tail = at + ht_bytes_run(ht_bytes_from(all, at), 0), end = tail + HT_BASIC_LINE_HEAD - 1;
    if (ht_bytes_run(ht_bytes_from(all, end), 0) >=
        3) /* too short to hold any of the line's head */
        end = tail;
    while (end < ht_min(scan->size, tail + LONGEST_LINE) && scan->bytes[end] >= ' ')
        end++;
    bool is_tail = !scan->marks && tail > at + END_SIZE && end >= tail + 2 &&
                   ht_scan_is(scan, end, 0) && is_end_mark(scan, end + 1);
    return is_tail ? end + 1 : at;
}

/* Where the end mark lies, when no sound line follows the damage at `at`. */
static size_t find_end_mark(const walk *state, size_t at)
{
    const ht_scan *scan = state->scan;
    size_t target = link_target(state, at);
    if (!target || !is_end_mark(scan, target))
        for (target = at + 1; target < scan->size; target++)
            if (scan->bytes[target - 1] == 0 && is_end_mark(scan, target))
                break;
    return target < scan->size ? skip_last_hole(scan, target) : scan->size;
}

/* The number of a damaged line, if it is there and in order. */
static unsigned number_at(const walk *state, size_t at, size_t footing)
{
    const ht_scan *scan = state->scan;
    if (at + HT_BASIC_LINE_HEAD > footing || ht_scan_missing(scan, at + 2, 2) ||
        (ht_u16(scan->bytes + at) == 0 && !ht_scan_missing(scan, at, 2)))
        return HT_NO_NUMBER;
    unsigned number = ht_u16(scan->bytes + at + 2);
    line next = line_at(scan, footing, LONGEST_LINE);
    bool in_order = (int32_t)number > state->number && (!next.end || number < next.number);
    return in_order ? number : HT_NO_NUMBER;
}

/* Returns where the damaged line at `at` ends, which is at `footing` or before. */
static size_t read_damage(walk *state, size_t at, size_t footing)
{
    ht_scan *scan = state->scan;
    line plain = line_at(scan, at, LONGEST_LINE);
    size_t end = link_target(state, at);
    if (!end || number_at(state, end, footing) == HT_NO_NUMBER)
        end = plain.end;
    if (!end || number_at(state, end, footing) == HT_NO_NUMBER)
        end = footing;

    const char *cause = "its link does not lead to the next line";
    if (!plain.end || plain.end < end)
        cause = end == scan->size ? "it is cut short" : "part of it is lost or garbled";
    unsigned number = number_at(state, at, footing);
    ht_scan_part(scan, at, end - at, number, false);
    ht_scan_part_fault(scan, HT_STATUS_DAMAGED, cause);
    return end;
}

static void read_line(walk *state, size_t at, line found)
{
    ht_scan_part(state->scan, at, found.end - at, found.number, true);
    if ((int32_t)found.number <= state->number)
        ht_scan_part_fault(state->scan, HT_STATUS_DOUBTFUL, "its number is out of order");
    state->number = (int32_t)found.number;
}

/* The first line sets the base, unless later lines agree on another. */
static int32_t find_base(const walk *state, size_t at)
{
    const ht_scan *scan = state->scan;
    line first = line_at(scan, at, SIZE_MAX);
    if (first.end && (is_borne_out(scan, first) || is_usual_base(scan, first.base)))
        return first.base;
    size_t later = find_line(state, at + 1, scan->size, false);
    if (later < scan->size)
        return line_at(scan, later, LONGEST_LINE).base;

    /* A lone line has no witness. If its link suits the usual start better, zeros have cut it. */
    walk usual = {state->scan, scan->machine->basic_start - (int32_t)at, -1};
    size_t target = link_target(&usual, at);
    bool is_cut = target > first.end && ht_scan_is(scan, target - 1, 0) &&
                  is_end_mark(scan, target) && ht_scan_unpadded(scan) < target &&
                  (ht_scan_unpadded(scan) > first.end || target + END_SIZE == scan->size);
    return first.end && first.base + at >= LOWEST_RAM && !is_cut ? first.base : usual.base;
}

static void read_header(const walk *state, size_t size)
{
    ht_scan *scan = state->scan;
    ht_scan_name(scan, size - 1, 1);
    if (size > 1 && header_bit_errors(scan))
        ht_scan_fault(scan, HT_STATUS_DAMAGED, 0, 3, "header: it is not D3 D3 D3");
    else if (ht_scan_is(scan, size - 1, 0) && !is_usual_base(scan, (uint16_t)state->base))
        ht_scan_fault(scan, HT_STATUS_DAMAGED, size - 1, 1, "header: the name is lost");
}

static size_t start_address(const walk *state)
{
    return (uint16_t)((size_t)state->base + ht_basic_header_size(state->scan->machine));
}

/* Bytes lost from the first line, or added to it, shift the base of all lines alike. Only a
 * start that narrowly misses a usual one, or lies below them all, shows that. */
static void check_start(const walk *state)
{
    ht_scan *scan = state->scan;
    if (is_usual_base(scan, (uint16_t)state->base))
        return;
    const bool is_too_low = start_address(state) < LOWEST_START;
    for (int32_t slip = -SLIP_BYTES; slip <= SLIP_BYTES; slip++)
        if (is_too_low || is_usual_base(scan, (uint16_t)(state->base + slip))) {
            ht_scan_fault(scan, HT_STATUS_DOUBTFUL, ht_basic_header_size(scan->machine), 2,
                          "the links suggest that the first line has lost or gained bytes");
            return;
        }
}

static void read_end(const walk *state, size_t at)
{
    size_t header = ht_basic_header_size(state->scan->machine);
    ht_scan_end(state->scan, at + END_SIZE);
    if (start_address(state) + at + END_SIZE - header > UINT16_MAX)
        ht_scan_fault(state->scan, HT_STATUS_DOUBTFUL, at, END_SIZE,
                      "by its links, the program runs past the end of memory");
}

void ht_basic_parse(ht_scan *scan)
{
    size_t at = ht_basic_header_size(scan->machine), footing = 0;
    walk state = {scan, -1, -1};
    state.base = find_base(&state, at);
    read_header(&state, at);
    check_start(&state);
    while (at < scan->size) {
        /* Short of a known footing, a line can be no longer than the way there. */
        line found = line_at(scan, at, at < footing ? footing - at : SIZE_MAX);
        if (found.end && (at == footing || found.base == state.base)) {
            state.base = found.base;
            read_line(&state, at, found);
            at = found.end;
            continue;
        }
        bool looks_ended = is_end_mark(scan, at);
        if (footing <= at) {
            footing = find_line(&state, at + 1, scan->size, looks_ended);
            if (footing == scan->size)
                footing = looks_ended ? skip_last_hole(scan, at) : find_end_mark(&state, at);
        }
        if (footing == at) {
            read_end(&state, at);
            return;
        }
        at = read_damage(&state, at, footing);
    }
    ht_scan_cut_short(scan, "the end of the program");
}

bool ht_basic_is_model3(const ht_file *file)
{
    const ht_machine_info *model3 = ht_machine_get(HT_MACHINE_MODEL3);
    for (size_t i = 0; file->kind == HT_KIND_BASIC && i < file->part_count; i++) {
        const ht_part *part = &file->parts[i];
        if (part->sound)
            return ht_u16(file->bytes + part->offset) + ht_basic_header_size(model3) ==
                   model3->basic_start + part->offset + part->size;
    }
    return false;
}
