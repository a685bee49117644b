/* Level I records: start and end address, high byte first, the bytes between, and a checksum. */
#include "formats/records/records.h"

#include <stdlib.h>

enum {
    LOWEST_ADDRESS = 0x3C00, /* the screen; below it is ROM */
};

static unsigned address_at(const ht_soft *soft, size_t index)
{
    return (unsigned)ht_soft_byte(soft, 0, index) << 8 | ht_soft_byte(soft, 0, index + 1);
}

size_t ht_level1_size(const ht_soft *soft)
{
    const unsigned start = address_at(soft, 0), end = address_at(soft, 2);
    return !ht_soft_lacks(soft, 0, 0, HT_LEVEL1_HEAD) && end >= start + (start < LOWEST_ADDRESS)
               ? HT_LEVEL1_HEAD + end - start + 1
               : 0;
}

static bool sum_holds(const ht_soft *soft, size_t size)
{
    return size && !ht_soft_lacks(soft, 0, 0, size) &&
           ht_soft_sum(soft, 0, HT_LEVEL1_HEAD, size) == 0;
}

static ht_match read_header(const ht_soft *soft, ht_piece *header)
{
    const size_t size = ht_level1_size(soft);
    const unsigned start = address_at(soft, 0);
    const bool is_usual = start == soft->machine->basic_start || start == HT_LEVEL1_RETURN;
    const bool starts_itself = start >= LOWEST_ADDRESS && start <= HT_LEVEL1_RETURN &&
                               address_at(soft, 2) > HT_LEVEL1_RETURN + 1;
    header->holds = true;
    header->nats = is_usual || starts_itself ? 2 * HT_BYTE_NATS : -3 * HT_BYTE_NATS;
    if (size && is_usual)
        return HT_MATCH_FORM;
    /* One record in 256 of any kind has such a sum, so an odd one must also end where it says. */
    const bool ends = ht_soft_stops(soft, size * soft->stride) ||
                      (ht_soft_has(soft, 0, size + 2) && ht_soft_word(soft, 0, size) == 0);
    return ends && sum_holds(soft, size) && ht_soft_rest(soft, 0) > HT_LEVEL1_HEAD ? HT_MATCH_TRACES
                                                                                   : HT_MATCH_NONE;
}

/* Whether the bytes are whole lines in order: number, text and 0D. The sum does not cover the
 * addresses, and zeros may have kept it right by chance. */
static bool is_program(const ht_soft *soft, size_t end)
{
    long last = -1;
    for (size_t i = HT_LEVEL1_HEAD; i < end; i++) {
        if (i + 2 >= end || (long)ht_soft_word(soft, 0, i) <= last)
            return false;
        last = (long)ht_soft_word(soft, 0, i);
        for (i += 2; ht_soft_byte(soft, 0, i) != '\r'; i++)
            if (i + 1 == end || ht_soft_byte(soft, 0, i) == 0)
                return false;
    }
    return true;
}

static void read_block(const ht_soft *soft, ht_piece *block)
{
    block->size = ht_level1_size(soft);
    if (block->size == 0)
        return;
    block->role = HT_PIECE_PART;
    block->number = address_at(soft, 0);
    block->kind = block->number == soft->machine->basic_start ? HT_KIND_BASIC : HT_KIND_SYSTEM;
    block->counted = ht_soft_stops(soft, block->size * soft->stride);
    /* One sum is all that holds it together, so in audio its end must be heard as well. */
    block->holds = sum_holds(soft, block->size) && (block->counted || !soft->llrs);
    block->nats = block->holds ? HT_BYTE_NATS : 1;
    block->sum = (ht_sum){HT_LEVEL1_HEAD, -1};
    block->state.next = (long)block->size;
    if (!block->holds)
        block->flaw = "its checksum is wrong";
    else if (block->kind == HT_KIND_BASIC && !is_program(soft, block->size - 1))
        block->flaw = "it loads as BASIC, but is no run of lines";
    for (size_t i = 0; i < HT_LEVEL1_HEAD && block->holds; i++)
        ht_piece_rule(block, i, ht_soft_byte(soft, 0, i));
}

/* There is no end mark. In audio the record ends where the signal does, if that is not too far off.
 */
static void read_piece(const ht_soft *soft, const ht_piece *last, bool in_step, ht_piece *piece)
{
    if (last->role == HT_PIECE_HEADER && in_step) {
        read_block(soft, piece);
        return;
    }
    const long due = last->state.next * (long)soft->stride;
    const bool stops =
        soft->llrs && ht_soft_stops(soft, piece->at) && (long)piece->at > due - due / 8 - 64;
    if (due == 0 || !(stops || (long)piece->at == due) || piece->at > soft->count)
        return;
    piece->role = HT_PIECE_END;
    piece->holds = true;
    if (stops || !soft->llrs)
        piece->nats = 3 * HT_BYTE_NATS;
    else /* bytes may trail the record; its sum tells that from cells that were gained */
        piece->nats = sum_holds(soft, (size_t)last->state.next) ? HT_BYTE_NATS : 1;
}

static long distance(const ht_piece *from, const ht_piece *to, long heard)
{
    (void)to;
    (void)heard;
    return from->role == HT_PIECE_PART ? (long)from->size : -1;
}

const ht_grammar ht_level1_grammar = {
    .kind = HT_KIND_UNKNOWN,
    .machines = 1U << HT_RECORDS_LEVEL1,
    .has_checksums = true,
    .lost = "the addresses make no sense",
    .end_mark = "its end address",
    .header = read_header,
    .piece = read_piece,
    .distance = distance,
};
