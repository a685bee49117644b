/* SYSTEM files: 55 and a name; blocks of 3C, length, address, data and sum; 78 and an entry. */
#include "formats/records/records.h"

#include <math.h>
#include <stdlib.h>

enum {
    OVERHEAD = HT_SYSTEM_BLOCK_HEAD + 1,
    END_SIZE = 3,
    SHORT_JUNK = 32,
    LONGEST_JUNK = 1024,
    MOST_LOST_BLOCKS = 8,
    PROGRAMS_FROM = 0x4200,
};

static bool is_mark(const ht_soft *soft, size_t at, size_t index)
{
    return ht_soft_is(soft, at, index, HT_SYSTEM_BLOCK) ||
           ht_soft_is(soft, at, index, HT_SYSTEM_END);
}

static bool sum_holds(const ht_soft *soft, size_t at, size_t length)
{
    const size_t check = HT_SYSTEM_BLOCK_HEAD + length;
    return !ht_soft_lacks(soft, at, 0, check + 1) &&
           ht_soft_sum(soft, at, 2, check) == ht_soft_byte(soft, at, check);
}

/* Whether all but the first byte is a block, and another mark follows it. */
static bool has_block_body(const ht_soft *soft, size_t at)
{
    const size_t length = ht_block_length(ht_soft_byte(soft, at, 1));
    return is_mark(soft, at, length + OVERHEAD) && ht_soft_word(soft, at, 2) != 0 &&
           sum_holds(soft, at, length);
}

/* Some writers leave in the name the 0D with which it was typed. */
static bool is_name(const ht_soft *soft, size_t from)
{
    for (size_t i = from; i < from + HT_NAME_SIZE; i++)
        if (!ht_soft_printable(soft, 0, i, i + 1) && !(i > from && ht_soft_is(soft, 0, i, '\r')))
            return false;
    return true;
}

/* The loader skips anything before the 55. But one after a sync byte is the next record's. */
static size_t find_opening(const ht_soft *soft)
{
    size_t at = 0;
    while (at < HT_STRAY_BYTES && ht_soft_byte(soft, 0, at) != HT_SYSTEM_HEADER &&
           ht_soft_byte(soft, 0, at) != soft->machine->sync_byte)
        at++;
    return ht_soft_is(soft, 0, at, HT_SYSTEM_HEADER) && is_name(soft, at + 1) &&
                   has_block_body(soft, (at + HT_NAMED_HEADER_SIZE) * soft->stride)
               ? at
               : 0;
}

static ht_match read_header(const ht_soft *soft, ht_piece *header)
{
    const size_t opening = find_opening(soft), first = opening + HT_NAMED_HEADER_SIZE;
    const bool named = is_name(soft, opening + 1);
    const bool blank = ht_soft_sum(soft, 0, 1, first) == 0 && ht_soft_word(soft, 0, 1) == 0;
    header->size = first;
    header->name_at = opening + 1;
    header->name_size = HT_NAME_SIZE;
    header->counted = true;
    header->holds = ht_soft_is(soft, 0, opening, HT_SYSTEM_HEADER) && !blank;
    /* Among a damaged file's own blocks, any 55 has a sound block soon after it. */
    header->nats = named && opening == 0 ? HT_BYTE_NATS : -4 * HT_BYTE_NATS;
    if (!header->holds)
        header->flaw = blank ? "the name is lost" : "it does not start with 55";
    ht_piece_rule(header, opening, HT_SYSTEM_HEADER);
    const bool opens = is_mark(soft, 0, first) || (named && ht_soft_is(soft, 0, first, 0)) ||
                       ht_soft_is(soft, 0, first - 1, 0) || ht_soft_lacks(soft, 0, 1, first + 1);
    return ht_soft_support(soft, 0, opening, HT_SYSTEM_HEADER) > 0 && soft->count > 0 &&
                   (opens || has_block_body(soft, first * soft->stride)) &&
                   ht_soft_has(soft, 0, first + 1)
               ? HT_MATCH_TRACES
               : HT_MATCH_NONE;
}

/* Blocks mostly adjoin, and all but the last have one length. */
static float weigh_address(const ht_piece *last, long address)
{
    const long gap = address - last->state.next, length = last->state.next - last->state.address;
    if (length == 0)
        return 0;
    if (gap == 0)
        return 2 * HT_BYTE_NATS;
    return gap > 0 && gap % length == 0 && gap / length <= MOST_LOST_BLOCKS ? 8 : -1;
}

/* The length as read, unless a weak bit of it would put the next block where it is found. */
static size_t find_length(const ht_soft *soft, size_t at)
{
    const uint8_t read = ht_soft_byte(soft, at, 1);
    for (unsigned flip = 1; flip < 256 && soft->llrs; flip <<= 1) {
        const size_t length = ht_block_length((uint8_t)(read ^ flip)), next = length + OVERHEAD;
        if (ht_soft_support(soft, at, 1, (uint8_t)length) > -4 && is_mark(soft, at, next) &&
            ht_soft_word(soft, at, next + 2) == ht_soft_word(soft, at, 2) + length)
            return length;
    }
    return ht_block_length(read);
}

static void read_block(const ht_soft *soft, const ht_piece *last, ht_piece *block)
{
    const size_t at = block->at, length = find_length(soft, at);
    const long address = (long)ht_soft_word(soft, at, 2);
    const bool marked = ht_soft_is(soft, at, 0, HT_SYSTEM_BLOCK);
    const bool sums = sum_holds(soft, at, length);
    block->role = HT_PIECE_PART;
    block->size = length + OVERHEAD;
    block->number = ht_soft_lacks(soft, at, 1, 4) ? HT_NO_NUMBER : (unsigned)address;
    block->holds = marked && sums;
    block->counted = true;
    block->nats = ht_soft_support(soft, at, 0, HT_SYSTEM_BLOCK) + weigh_address(last, address) +
                  (sums && address != 0 ? HT_BYTE_NATS : -2); /* any sum over zeros holds */
    if (!block->holds)
        block->flaw = marked ? "its checksum is wrong" : "it does not start with 3C";
    block->sum = (ht_sum){2, 1};
    ht_piece_rule(block, 0, HT_SYSTEM_BLOCK);
    ht_piece_rule(block, 1, (unsigned)length);
    block->state.address = address;
    block->state.next = address + (long)length;
    if (last->state.high == 0 || address < last->state.low)
        block->state.low = address;
    if (block->state.next > last->state.high)
        block->state.high = block->state.next;
}

/* A program starts inside itself. A few addresses in the ROM and its variables are common too, so
 * each of those is given far too much. */
double ht_entry_prior(const ht_piece *end, unsigned address)
{
    const bool inside = (long)address >= end->state.low && (long)address < end->state.high;
    return (inside ? 0.9 / (double)(end->state.high - end->state.low) : 0) +
           (address < PROGRAMS_FROM ? 1e-3 : 2e-7);
}

/* In an image, 3C reads as 78 once a bit has been lost. */
static bool is_slipped_block(const ht_soft *soft, size_t at)
{
    uint8_t bytes[OVERHEAD + HT_BLOCK_DATA_MAX + 1] = {HT_SYSTEM_BLOCK};
    for (size_t i = 1; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)(ht_soft_byte(soft, at, i - 1) << 7 | ht_soft_byte(soft, at, i) >> 1);
    const ht_soft shifted = ht_soft_of_bytes(HT_MACHINE_HT, (ht_bytes){bytes, sizeof bytes});
    return has_block_body(&shifted, 0);
}

static void read_end(const ht_soft *soft, bool in_step, ht_piece *end)
{
    const size_t at = end->at;
    const long entry = (long)ht_soft_word(soft, at, 1);
    const bool inside = entry >= end->state.low && entry < end->state.high;
    const bool stops = ht_soft_stops(soft, at + END_SIZE * soft->stride);
    if (!ht_soft_has(soft, at, END_SIZE) || !(in_step || stops || inside) ||
        is_slipped_block(soft, at))
        return;
    end->role = HT_PIECE_END;
    end->size = END_SIZE;
    end->holds = ht_soft_is(soft, at, 0, HT_SYSTEM_END);
    end->flaw = end->holds ? NULL : "it does not end with 78";
    end->firm = inside && (in_step || stops) && !ht_soft_is_image(soft);
    end->nats = ht_soft_support(soft, at, 0, HT_SYSTEM_END) + (stops ? 6.0F : 0) +
                (inside ? logf(0x8000 / (float)(end->state.high - end->state.low)) : 0);
    ht_piece_rule(end, 0, HT_SYSTEM_END);
}

static long distance(const ht_piece *from, const ht_piece *to, long heard)
{
    const long gap = to->state.address - from->state.next, size = (long)from->size;
    const long length = from->state.next - from->state.address;
    if (from->role != HT_PIECE_PART)
        return -1;
    if (to->role == HT_PIECE_PART && gap == -length && !from->holds)
        return 0; /* the same block again */
    if (to->role == HT_PIECE_PART && gap >= 0) {
        const long due = size + gap + OVERHEAD * ((gap + length - 1) / length);
        if (weigh_address(from, to->state.address) > 0 || labs(due - heard) <= 2 + heard / 16)
            return due;
    }
    return !from->holds && (heard < size + OVERHEAD || to->role == HT_PIECE_END) ? size : -1;
}

/* The loader skips junk between blocks, but so it does a block that has lost its 3C. */
static void read_junk(const ht_soft *soft, const ht_piece *last, ht_piece *junk)
{
    const size_t at = junk->at;
    size_t size = 0, alike = 0;
    for (; size < LONGEST_JUNK && ht_soft_has(soft, at, size + 1) && !is_mark(soft, at, size);
         size++)
        alike += ht_soft_byte(soft, at, size) == ht_soft_byte(soft, at, 0);
    ht_piece next = {.at = at + size * soft->stride, .state = last->state};
    if (ht_soft_is(soft, at, size, HT_SYSTEM_BLOCK))
        read_block(soft, last, &next);
    else if (ht_soft_is(soft, at, size, HT_SYSTEM_END))
        read_end(soft, true, &next);
    const long due = distance(last, &next, (long)(last->size + size)) - (long)last->size;
    const bool harmless =
        size <= OVERHEAD || due == 0 ||
        (due != (long)size &&
         (alike == size ? size % (OVERHEAD + HT_BLOCK_DATA_MAX) != 0
                        : (size <= SHORT_JUNK && ht_soft_byte(soft, at, 0) != 0) ||
                              ht_soft_printable(soft, at, 0, size)));
    if (next.holds && harmless && !ht_soft_lacks(soft, at, 0, size))
        *junk = (ht_piece){HT_PIECE_FILLER,     at, .size = size, .holds = true, .placed = true,
                           .state = last->state};
}

static void read_piece(const ht_soft *soft, const ht_piece *last, bool in_step, ht_piece *piece)
{
    const size_t at = piece->at;
    const uint8_t mark = ht_soft_byte(soft, at, 0);
    if (!in_step && mark != HT_SYSTEM_BLOCK && mark != HT_SYSTEM_END)
        return;
    const float as_block = ht_soft_support(soft, at, 0, HT_SYSTEM_BLOCK);
    const float as_end = ht_soft_support(soft, at, 0, HT_SYSTEM_END);
    if (as_block > fmaxf(as_end, 0) || (in_step && has_block_body(soft, at)))
        read_block(soft, last, piece);
    else if (as_end > 0)
        read_end(soft, in_step, piece);
    else if (in_step && last->holds)
        read_junk(soft, last, piece);
}

const ht_grammar ht_system_grammar = {
    .kind = HT_KIND_SYSTEM,
    .machines = 1U << HT_RECORDS_LEVEL2 | 1U << HT_RECORDS_CGENIE,
    .has_checksums = true,
    .lost = "these bytes form no block",
    .end_mark = "its entry address",
    .header = read_header,
    .piece = read_piece,
    .distance = distance,
};
