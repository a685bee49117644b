/* PRIMO files: a header, numbered blocks and a trailer, each with a type and a sum. */
#include "formats/records/records.h"

enum {
    HEADER_HEAD = 3, /* type, 00, length of the name */
};

typedef struct {
    ht_scan *scan;
    size_t index;      /* that the next record should have; 0 is the header */
    bool in_step;      /* `index` can be trusted */
    uint8_t header;    /* its type, or 0 */
    uint8_t type;      /* of the last sound block, or 0 */
    unsigned address;  /* where that block ended */
    unsigned basic_at; /* where the BASIC blocks have got to */
} walk;

static bool is_header(uint8_t type)
{
    return type == HT_PRIMO_PROGRAM_HEADER || type == HT_PRIMO_DATA_HEADER;
}

static bool is_trailer(uint8_t type)
{
    return type == HT_PRIMO_PROGRAM_END || type == HT_PRIMO_SCREEN_END ||
           type == HT_PRIMO_DATA_END || type == HT_PRIMO_AUTOSTART_END;
}

size_t ht_primo_record_size(ht_bytes bytes)
{
    uint8_t type = bytes.size ? bytes.data[0] : 0;
    if (is_trailer(type))
        return type == HT_PRIMO_AUTOSTART_END ? 5 : 3;
    if (is_header(type) && bytes.size >= HEADER_HEAD && bytes.data[2] <= HT_PRIMO_NAME_SIZE)
        return HEADER_HEAD + bytes.data[2] + 1U;
    if (ht_primo_is_block(type) && bytes.size >= HT_PRIMO_BLOCK_HEAD)
        return HT_PRIMO_BLOCK_HEAD + ht_block_length(bytes.data[4]) + 1;
    return 0;
}

size_t ht_primo_record_end(const ht_file *file, size_t offset)
{
    const ht_part *part = offset < file->size ? ht_file_part_at(file, offset) : NULL;
    if (part && offset < part->offset + part->size)
        return part->offset + part->size;
    size_t size = ht_primo_record_size((ht_bytes){file->bytes + offset, file->total - offset});
    return size ? ht_min(offset + size, file->total) : file->total;
}

uint8_t ht_primo_record_number(size_t index)
{
    return (uint8_t)(index / 10 % 10 << 4 | index % 10);
}

static size_t size_at(const ht_scan *scan, size_t at)
{
    return ht_primo_record_size(ht_bytes_from((ht_bytes){scan->bytes, scan->size}, at));
}

static bool is_sound(const ht_scan *scan, size_t at)
{
    size_t size = size_at(scan, at);
    return size && at + size <= scan->size && !ht_scan_missing(scan, at, size) &&
           ht_bytes_sum((ht_bytes){scan->bytes + at + 1, size - 2}) == scan->bytes[at + size - 1];
}

/* A sum holds by chance now and then, so a search also looks at what follows the record. */
static size_t find_record(const ht_scan *scan, size_t at)
{
    for (size_t unpadded = ht_scan_unpadded(scan); at < scan->size; at++) {
        size_t next = at + size_at(scan, at);
        bool fits = is_trailer(scan->bytes[at]) ? next >= unpadded
                                                : next == scan->size || size_at(scan, next) ||
                                                      ht_scan_missing(scan, next, 1);
        if (fits && !is_header(scan->bytes[at]) && is_sound(scan, at))
            break;
    }
    return at;
}

/* Where reading resumes after the damaged record at `at`. Its own length is the best guide. */
static size_t find_footing(const ht_scan *scan, size_t at)
{
    size_t next = at + size_at(scan, at);
    bool is_next_in_turn = next > at && at + 1 < scan->size && is_sound(scan, next) &&
                           (uint8_t)(scan->bytes[next + 1] - scan->bytes[at + 1]) <= 7; /* 09, 10 */
    return is_next_in_turn ? next : find_record(scan, at + 1);
}

/* The sum leaves out the type, so the type has to suit the records around it. */
static bool type_fits(const walk *state, const uint8_t *record)
{
    uint8_t type = record[0];
    bool is_data = type == HT_PRIMO_DATA || type == HT_PRIMO_DATA_END;
    if (state->header && is_data != (state->header == HT_PRIMO_DATA_HEADER))
        return false;
    if (!ht_primo_is_block(type) || is_data || !state->in_step)
        return true;
    unsigned address = ht_u16(record + 2);
    if (type == HT_PRIMO_BASIC && state->scan->file->fault_count == 0 && address != state->basic_at)
        return false;
    return !state->type || type == state->type || address != state->address || address == 0;
}

static void note_kind(ht_file *file, uint8_t type)
{
    if (type == HT_PRIMO_BASIC)
        file->kind = HT_KIND_BASIC;
    else if (type == HT_PRIMO_CODE && file->kind != HT_KIND_BASIC)
        file->kind = HT_KIND_SYSTEM;
    else if (type == HT_PRIMO_SCREEN && file->kind == HT_KIND_UNKNOWN)
        file->kind = HT_KIND_SCREEN;
    else if ((type == HT_PRIMO_DATA || type == HT_PRIMO_DATA_HEADER) &&
             file->kind == HT_KIND_UNKNOWN)
        file->kind = HT_KIND_DATA;
}

static void check_sequence(walk *state, const uint8_t *record, size_t size)
{
    bool in_turn = record[1] == ht_primo_record_number(state->index) &&
                   is_header(record[0]) == (state->index == 0);
    if (state->in_step && !in_turn)
        ht_scan_part_fault(state->scan, HT_STATUS_DAMAGED,
                           state->index ? "its number shows that records are lost or repeated"
                                        : "the header is lost");
    else if (!is_header(record[0]) && !type_fits(state, record))
        ht_scan_part_fault(state->scan, HT_STATUS_DOUBTFUL, "its type does not suit the file");

    if (!in_turn) /* a number of 00 follows 99 */
        state->index = 100 + (record[1] >> 4) * 10U + (record[1] & 0x0FU);
    state->index++;
    state->in_step = true;
    if (is_header(record[0]))
        state->header = record[0];
    if (ht_primo_is_block(record[0])) {
        state->type = record[0];
        state->address = ht_u16(record + 2) + (unsigned)size - HT_PRIMO_BLOCK_HEAD - 1;
        state->basic_at = record[0] == HT_PRIMO_BASIC ? state->address : state->basic_at;
    }
}

/* Returns where the record at `at` ends, which is at `footing` or before. */
static size_t read_record(walk *state, size_t at, size_t footing, bool sound)
{
    ht_scan *scan = state->scan;
    const uint8_t *record = scan->bytes + at;
    size_t size = size_at(scan, at);
    bool has_head = size && !ht_scan_missing(scan, at, ht_min(size, HT_PRIMO_BLOCK_HEAD));
    size = has_head ? ht_min(size, footing - at) : footing - at;

    unsigned address = has_head && ht_primo_is_block(record[0]) ? ht_u16(record + 2) : 0;
    ht_scan_part(scan, at, size, has_head ? address : HT_NO_NUMBER, sound);
    if (has_head)
        note_kind(scan->file, record[0]);
    if (has_head && at == 0 && is_header(record[0]))
        ht_scan_name(scan, HEADER_HEAD, record[2]);
    if (sound) {
        check_sequence(state, record, size);
    } else {
        ht_scan_part_fault(scan, HT_STATUS_DAMAGED,
                           has_head ? "its checksum is wrong" : "these bytes form no record");
        state->in_step = false;
    }
    return at + size;
}

void ht_primo_parse(ht_scan *scan)
{
    walk state = {.scan = scan, .in_step = true};
    scan->file->has_checksums = true;
    scan->file->kind = HT_KIND_UNKNOWN;
    for (size_t at = 0, footing = 0; at < scan->size;) {
        bool sound = is_sound(scan, at), is_last = is_trailer(scan->bytes[at]);
        if (!sound && footing <= at)
            footing = find_footing(scan, at);
        at = read_record(&state, at, sound ? scan->size : footing, sound);
        if (is_last && (sound || footing == scan->size)) {
            ht_scan_end(scan, at);
            return;
        }
    }
    ht_scan_cut_short(scan, "its trailer");
}
