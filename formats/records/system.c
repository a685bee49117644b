/* SYSTEM files: 55, a name, blocks with checksums, 78 and the entry address. */
#include "formats/records/records.h"

enum {
    BLOCK_OVERHEAD = HT_SYSTEM_BLOCK_HEAD + 1,
    LARGEST_BLOCK = BLOCK_OVERHEAD + HT_BLOCK_DATA_MAX,
    END_SIZE = 3,
    SHORT_JUNK = 32,
};

static size_t block_size(const ht_scan *scan, size_t at)
{
    return BLOCK_OVERHEAD + ht_block_length(at + 1 < scan->size ? scan->bytes[at + 1] : 0);
}

static unsigned block_address(const ht_scan *scan, size_t at)
{
    return ht_u16(scan->bytes + at + 2);
}

/* Whatever the block's first byte. */
static bool checksum_holds(const ht_scan *scan, size_t at)
{
    size_t size = block_size(scan, at);
    return at + size <= scan->size &&
           ht_bytes_sum((ht_bytes){scan->bytes + at + 2, size - 3}) == scan->bytes[at + size - 1] &&
           !ht_scan_missing(scan, at, size);
}

static bool is_sound_block(const ht_scan *scan, size_t at)
{
    return ht_scan_is(scan, at, HT_SYSTEM_BLOCK) && checksum_holds(scan, at);
}

static bool is_marker(const ht_scan *scan, size_t at)
{
    return ht_scan_is(scan, at, HT_SYSTEM_BLOCK) || ht_scan_is(scan, at, HT_SYSTEM_END);
}

/* One sum in 256 holds by chance, and any sum over zeros, so a search asks for more. */
static bool has_block_body(const ht_scan *scan, size_t at)
{
    size_t next = at + block_size(scan, at);
    return (is_marker(scan, next) || next == scan->size || ht_scan_missing(scan, next, 1)) &&
           block_address(scan, at) != 0 && checksum_holds(scan, at);
}

/* Returns `limit` if there is none. */
static size_t find_block(const ht_scan *scan, size_t at, size_t limit)
{
    while (at < limit && !(scan->bytes[at] == HT_SYSTEM_BLOCK && has_block_body(scan, at)))
        at++;
    return ht_min(at, limit);
}

static size_t find_marker(const ht_scan *scan, size_t at)
{
    while (at < scan->size && !is_marker(scan, at))
        at++;
    return at;
}

static size_t skip_short_junk(const ht_scan *scan, size_t from)
{
    size_t at = from;
    while (at < from + SHORT_JUNK && !is_marker(scan, at) &&
           !ht_scan_is(scan, at, scan->machine->sync_byte))
        at++;
    return at;
}

/* Some writers leave in the name the 0D with which it was typed. */
static bool is_name(const ht_scan *scan, size_t at)
{
    for (size_t i = at; i < at + HT_NAME_SIZE; i++)
        if (!ht_scan_printable(scan, i, 1) && !(i > at && ht_scan_is(scan, i, '\r')))
            return false;
    return true;
}

static size_t name_offset(const ht_scan *scan)
{
    /* The loader skips anything before the 55. But one that comes later, or after a sync
     * byte, may be the next record's. */
    size_t at = 0;
    while (at < ht_min(scan->size, HT_STRAY_BYTES) && scan->bytes[at] != HT_SYSTEM_HEADER &&
           scan->bytes[at] != scan->machine->sync_byte)
        at++;
    bool is_late = !scan->proof_only && ht_scan_is(scan, at, HT_SYSTEM_HEADER) &&
                   is_name(scan, at + 1) && is_sound_block(scan, at + HT_NAMED_HEADER_SIZE);
    return is_late ? at + 1 : 1;
}

ht_match ht_system_match(const ht_scan *scan)
{
    size_t name = name_offset(scan), first = name + HT_NAME_SIZE;
    bool has_header = ht_scan_is(scan, name - 1, HT_SYSTEM_HEADER);
    /* Among a damaged file's own blocks, any 55 has a sound block soon after it. */
    if (scan->proof_only && !is_name(scan, name))
        return HT_MATCH_NONE;
    if (has_header && is_sound_block(scan, scan->proof_only ? first : skip_short_junk(scan, first)))
        return HT_MATCH_PROOF;
    if (has_header && (is_marker(scan, first) || ht_scan_missing(scan, 1, first)))
        return HT_MATCH_TRACES;
    if (has_header && ht_scan_is(scan, first, 0) &&
        (is_name(scan, name) || ht_scan_is(scan, first - 1, 0)))
        return HT_MATCH_TRACES;
    if (first < scan->size && is_name(scan, name) && has_header && checksum_holds(scan, first))
        return HT_MATCH_TRACES;
    size_t limit = ht_scan_trace_limit(scan);
    return find_block(scan, 0, limit) < limit ? HT_MATCH_TRACES : HT_MATCH_NONE;
}

size_t ht_system_proven(const ht_scan *scan)
{
    size_t name = name_offset(scan), proven = 0;
    if (!ht_scan_is(scan, name - 1, HT_SYSTEM_HEADER))
        return 0;
    for (size_t at = name + HT_NAME_SIZE; is_sound_block(scan, at = skip_short_junk(scan, at));
         proven = at)
        at += block_size(scan, at);
    return proven;
}

/* How many addresses lie between the last block and the one at `at`; -1 if that cannot be told. */
static long address_gap(const ht_scan *scan, size_t at)
{
    const ht_file *file = scan->file;
    const ht_part *last = file->part_count ? &file->parts[file->part_count - 1] : NULL;
    if (!last || !last->sound || scan->bytes[at] != HT_SYSTEM_BLOCK)
        return -1;
    return (long)block_address(scan, at) - (long)(last->number + last->size - BLOCK_OVERHEAD);
}

/* Whether the bytes up to the block at `to` are as many as blocks would take to fill that gap. */
static bool fills_gap(const ht_scan *scan, size_t from, size_t to)
{
    long gap = address_gap(scan, to), overhead = (long)(to - from) - gap;
    return gap > 0 && overhead > 0 && overhead % BLOCK_OVERHEAD == 0;
}

/* The loader skips junk between blocks, but so it does a block that has lost its 3C. */
static bool is_harmless_junk(const ht_scan *scan, size_t from, size_t to)
{
    size_t size = to - from;
    if (ht_scan_missing(scan, from, size) || has_block_body(scan, from))
        return false;
    if (size <= BLOCK_OVERHEAD || address_gap(scan, to) == 0)
        return true;
    if (fills_gap(scan, from, to))
        return false;
    if (ht_bytes_run((ht_bytes){scan->bytes + from, size}, scan->bytes[from]) == size)
        return size % LARGEST_BLOCK != 0;
    return (size <= SHORT_JUNK && scan->bytes[from] != 0) || ht_scan_printable(scan, from, size);
}

/* 3C reads as 78 once a bit has been lost. */
static bool is_slipped_block(const ht_scan *scan, size_t at)
{
    uint8_t bytes[LARGEST_BLOCK + 1] = {HT_SYSTEM_BLOCK};
    ht_scan shifted = {.bytes = bytes, .size = ht_min(sizeof bytes, scan->size - at)};
    for (size_t i = 1; i < shifted.size; i++)
        bytes[i] = (uint8_t)(scan->bytes[at + i - 1] << 7 | scan->bytes[at + i] >> 1);
    return has_block_body(&shifted, 0);
}

static bool is_end(const ht_scan *scan, size_t at)
{
    return ht_scan_is(scan, at, HT_SYSTEM_END) && at + END_SIZE <= scan->size &&
           !has_block_body(scan, at) && !is_slipped_block(scan, at);
}

/* Where reading resumes after damage: at a block, else at a closing 78, else nowhere. */
static size_t find_footing(const ht_scan *scan, size_t at)
{
    size_t block = find_block(scan, at + 1, scan->size), size = ht_scan_unpadded(scan);
    if (block == scan->size && size > at + END_SIZE && is_end(scan, size - END_SIZE))
        return size - END_SIZE;
    return block;
}

/* Returns where the damaged part at `at` ends, which is at `footing` or before. */
static size_t read_damage(ht_scan *scan, size_t at, size_t footing)
{
    bool has_head =
        at + HT_SYSTEM_BLOCK_HEAD <= footing && !ht_scan_missing(scan, at, HT_SYSTEM_BLOCK_HEAD);
    if (!has_head || !(scan->bytes[at] == HT_SYSTEM_BLOCK || has_block_body(scan, at))) {
        ht_scan_part(scan, at, footing - at, HT_NO_NUMBER, false);
        ht_scan_part_fault(scan, HT_STATUS_DAMAGED, "these bytes form no block");
        return footing;
    }
    size_t end = at + block_size(scan, at);
    const char *cause = end > footing ? "it is cut short" : "its checksum is wrong";
    if (scan->bytes[at] != HT_SYSTEM_BLOCK)
        cause = "it does not start with 3C";
    end = ht_min(end, footing);
    ht_scan_part(scan, at, end - at, block_address(scan, at), false);
    ht_scan_part_fault(scan, HT_STATUS_DAMAGED, cause);
    return end;
}

static size_t read_header(ht_scan *scan)
{
    size_t name = name_offset(scan), end = name + HT_NAME_SIZE;
    ht_bytes rest = ht_bytes_from((ht_bytes){scan->bytes, scan->size}, name);
    ht_scan_name(scan, name, HT_NAME_SIZE);
    if (!ht_scan_is(scan, name - 1, HT_SYSTEM_HEADER))
        ht_scan_fault(scan, HT_STATUS_DAMAGED, 0, 1, "header: it does not start with 55");
    else if (ht_bytes_run(rest, 0) >= HT_NAME_SIZE)
        ht_scan_fault(scan, HT_STATUS_DAMAGED, name, HT_NAME_SIZE, "header: the name is lost");
    return end;
}

void ht_system_parse(ht_scan *scan)
{
    scan->file->has_checksums = true;
    size_t footing = 0;
    bool in_step = true; /* nothing but blocks and junk has led here */
    for (size_t at = read_header(scan); at < scan->size;) {
        if (is_sound_block(scan, at)) {
            ht_scan_part(scan, at, block_size(scan, at), block_address(scan, at), true);
            at += block_size(scan, at);
            in_step = true;
            continue;
        }
        if (footing < at || (footing == at && !is_end(scan, at)))
            footing = find_footing(scan, at);
        bool blocks_follow = ht_scan_is(scan, footing, HT_SYSTEM_BLOCK);
        /* Blocks after the end are a custom loader's, unless they carry on from these. */
        if (is_end(scan, at) && (!blocks_follow || (in_step && scan->file->part_count &&
                                                    !fills_gap(scan, at, footing)))) {
            ht_scan_end(scan, at + END_SIZE);
            return;
        }
        size_t next = in_step ? find_marker(scan, at) : at;
        if (next > at && (is_sound_block(scan, next) || (is_end(scan, next) && !blocks_follow)) &&
            is_harmless_junk(scan, at, next)) {
            at = next;
        } else {
            at = read_damage(scan, at, footing);
            in_step = false;
        }
    }
    ht_scan_cut_short(scan, "its entry address");
}
