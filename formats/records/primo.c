/* PRIMO files: a header, numbered blocks and a trailer, each with a type and a sum. In audio a run
 * of FF and sync bytes comes before each. */
#include "formats/records/records.h"

#include <math.h>

enum {
    HEADER_HEAD = 3, /* type, 00, length of the name */
    RUN_SIZE = HT_PRIMO_RECORD_LEADER_LENGTH + HT_PRIMO_RECORD_SYNC_LENGTH,
    FEWEST_ZEROS = 12, /* bits, in any record with its sync bytes */
};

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

static size_t size_as(const ht_soft *soft, size_t at, uint8_t type)
{
    uint8_t head[HT_PRIMO_BLOCK_HEAD] = {type};
    size_t size = 1;
    for (; size < sizeof head && ht_soft_has(soft, at, size + 1); size++)
        head[size] = ht_soft_byte(soft, at, size);
    return ht_primo_record_size((ht_bytes){head, size});
}

/* The type as read, unless weak bits hide one that exists. */
static uint8_t find_type(const ht_soft *soft, size_t at)
{
    uint8_t best = ht_soft_byte(soft, at, 0);
    float most = 0;
    for (unsigned type = 0x81; type < 256 && soft->llrs && !size_as(soft, at, best); type += 2) {
        const float nats = ht_soft_support(soft, at, 0, (uint8_t)type);
        if (nats > most && size_as(soft, at, (uint8_t)type)) {
            most = nats;
            best = (uint8_t)type;
        }
    }
    return best;
}

ht_kind ht_primo_kind(uint8_t type)
{
    if (type == HT_PRIMO_BASIC || type == HT_PRIMO_CODE)
        return type == HT_PRIMO_BASIC ? HT_KIND_BASIC : HT_KIND_SYSTEM;
    if (type == HT_PRIMO_DATA || type == HT_PRIMO_DATA_HEADER)
        return HT_KIND_DATA;
    return type == HT_PRIMO_SCREEN ? HT_KIND_SCREEN : HT_KIND_UNKNOWN;
}

/* The ROM counts in BCD. Other writers count in binary, or give the first block 02. */
static bool is_in_turn(const ht_piece *last, uint8_t number)
{
    const unsigned before = (unsigned)last->state.serial - 1;
    return number == (uint8_t)(before + 1) || (before == 0 && number == 2 && !last->state.type) ||
           number == ht_primo_record_number((before >> 4) * 10 + (before & 0x0F) + 1);
}

/* The sum leaves out the type, so the type has to suit the records around it. */
static bool type_fits(const ht_piece *last, uint8_t type, long address, bool in_step)
{
    const bool is_data = type == HT_PRIMO_DATA || type == HT_PRIMO_DATA_END;
    if (last->state.file_type && is_data != (last->state.file_type == HT_PRIMO_DATA_HEADER))
        return false;
    if (!ht_primo_is_block(type) || is_data || !in_step)
        return true;
    if (type == HT_PRIMO_BASIC && last->state.high >= 0 && address != last->state.high)
        return false;
    return !last->state.type || type == last->state.type || address != last->state.next ||
           address == 0;
}

/* Here state.high is how far the BASIC blocks have got, or negative after damage. */
static void check_sequence(const ht_piece *last, bool in_step, uint8_t type, uint8_t number,
                           ht_piece *record)
{
    const bool is_first = last->role == HT_PIECE_HEADER;
    const long address = (long)record->number;
    in_step &= last->state.serial > 0;
    if (is_first && !is_header(type))
        record->flaw = "the header is lost";
    else if (in_step && (!is_in_turn(last, number) || is_header(type)))
        record->flaw = "its number shows that records are lost or repeated";
    record->damaging = record->flaw != NULL;
    if (!record->flaw && !is_header(type) && !type_fits(last, type, address, in_step))
        record->flaw = "its type does not suit the file";
    record->state.serial = number + 1;
    record->state.high = record->flaw || !(in_step || is_first) ? -1 : last->state.high;
    record->state.file_type = is_header(type) ? type : last->state.file_type;
    if (!ht_primo_is_block(type))
        return;
    record->state.type = type;
    record->state.next = address + (long)record->size - HT_PRIMO_BLOCK_HEAD - 1;
    if (type == HT_PRIMO_BASIC && record->state.high >= 0)
        record->state.high = record->state.next;
}

static void read_record(const ht_soft *soft, const ht_piece *last, bool in_step, ht_piece *record)
{
    const size_t at = record->at;
    const uint8_t type = find_type(soft, at), number = ht_soft_byte(soft, at, 1);
    const size_t size = size_as(soft, at, type);
    if (size == 0 || ht_soft_lacks(soft, at, 0, ht_min(size, HT_PRIMO_BLOCK_HEAD)))
        return;
    record->role = is_trailer(type) ? HT_PIECE_END : HT_PIECE_PART;
    record->size = size;
    record->number = ht_primo_is_block(type) ? ht_soft_word(soft, at, 2) : 0;
    record->kind = ht_primo_kind(type);
    record->name_at = HEADER_HEAD;
    record->name_size = is_header(type) && at == 0 ? size - HEADER_HEAD - 1 : 0;
    record->counted = true;
    record->sum = (ht_sum){1, 1};
    const bool sums = !ht_soft_lacks(soft, at, 0, size) &&
                      ht_soft_sum(soft, at, 1, size - 1) == ht_soft_byte(soft, at, size - 1);
    const bool stops = is_trailer(type) && ht_soft_stops(soft, at + size * soft->stride);
    record->nats = 3 + (sums ? HT_BYTE_NATS : -2) + (stops ? HT_BYTE_NATS : 0) +
                   (is_in_turn(last, number) || is_header(type) ? HT_BYTE_NATS : 0);
    record->holds = sums;
    record->firm = stops && sums;
    if (sums) {
        check_sequence(last, in_step, type, number, record);
    } else {
        record->flaw = "its checksum is wrong";
        record->state.serial = 0;
    }
    /* Nothing but the run after it shows that a record has all its cells. */
    record->holds &= !soft->llrs || is_trailer(type);
    if (is_trailer(type) && !(in_step ? sums || stops || soft->llrs : sums && stops))
        record->role = in_step ? HT_PIECE_PART : HT_PIECE_NONE;
    ht_piece_rule(record, 0, type);
}

static float weigh_sync(const ht_soft *soft, size_t at, size_t index)
{
    float nats = ht_soft_support(soft, at, index - 1, 0xFF);
    for (size_t i = index; i < index + HT_PRIMO_RECORD_SYNC_LENGTH && nats > -HT_BYTE_NATS; i++)
        nats += ht_soft_support(soft, at, i, soft->machine->sync_byte);
    return nats;
}

/* After a record the run may have any length, and a slip of its own. Elsewhere it is sought at the
 * ROM's length. It must not grow over a record whose sync bytes are spoiled. */
static void read_run(const ht_soft *soft, const ht_piece *last, bool in_step, ht_piece *run)
{
    const size_t usual = 8 * HT_PRIMO_RECORD_LEADER_LENGTH;
    const bool may_vary = in_step && ht_soft_support(soft, run->at, 0, 0xFF) > 0;
    const bool sums = last->state.serial > 0;
    int zeros = 0;
    for (size_t ones = may_vary ? 8 : usual; ones <= (may_vary ? 3 * usual : usual); ones++) {
        const size_t cell = run->at + ones - 1;
        zeros += ones > usual && cell < soft->count && soft->llrs[cell] < 0;
        if (zeros >= FEWEST_ZEROS)
            return;
        const float nats = weigh_sync(soft, run->at + ones - 8, 1);
        if (nats < 2 * HT_BYTE_NATS)
            continue;
        /* A record that has lost or gained cells puts the sync bytes out of step. */
        if (ones != usual && !sums && ones > usual / 2)
            return;
        run->role = HT_PIECE_FILLER;
        run->span = ones + 8 * HT_PRIMO_RECORD_SYNC_LENGTH;
        run->size = (run->span + 4) / 8;
        run->nats = nats;
        run->holds = true;
        run->placed = run->counted = ones == usual;
        return;
    }
}

static void read_piece(const ht_soft *soft, const ht_piece *last, bool in_step, ht_piece *piece)
{
    if (soft->llrs && !(in_step && last->role != HT_PIECE_PART))
        read_run(soft, last, in_step, piece);
    else if (in_step || !is_header(ht_soft_byte(soft, piece->at, 0)))
        read_record(soft, last, in_step, piece);
}

static ht_match read_header(const ht_soft *soft, ht_piece *header)
{
    header->holds = true;
    header->nats = HT_BYTE_NATS; /* three sync bytes have come before */
    return is_header(find_type(soft, 0)) ? HT_MATCH_FORM : HT_MATCH_NONE;
}

static long distance(const ht_piece *from, const ht_piece *to, long heard)
{
    const bool is_next = to->role == HT_PIECE_FILLER && heard < (long)from->size + RUN_SIZE;
    return from->role == HT_PIECE_PART && is_next ? (long)from->size : -1;
}

const ht_grammar ht_primo_grammar = {
    .kind = HT_KIND_UNKNOWN,
    .machines = 1U << HT_RECORDS_PRIMO,
    .has_checksums = true,
    .lost = "these bytes form no record",
    .end_mark = "its trailer",
    .header = read_header,
    .piece = read_piece,
    .distance = distance,
};
