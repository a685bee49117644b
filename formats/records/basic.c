/* CSAVE records: a header; lines of link, number, text and 00; and a link of 0. There is no
 * checksum, but a link is the address of the next line. So it checks its own line's length, and
 * tells where a line belongs after damage. */
#include "formats/records/records.h"

#include <math.h>
#include <stdlib.h>

enum {
    END_SIZE = 2,
    SHORTEST_LINE = HT_BASIC_LINE_HEAD + 1,
    LONGEST_LINE = HT_BASIC_LINE_HEAD + 256, /* that a search accepts */
    LOWEST_RAM = 0x4000,
    SLIP_BYTES = 8, /* too few to be room made for machine code */
    LARGEST_CUT = 1024,
};

static const long USUAL_STARTS[] = {0x42E9, 0x43E9, 0x43EA, 0x4801, 0x5801};

/* In nats: the choice of a line's length, and a number that is a little above the last. */
static const float LENGTH_NATS = 4.5F, ORDER_NATS = 3;

static long off_usual(long start)
{
    long least = UINT16_MAX;
    for (size_t i = 0; i < HT_COUNT(USUAL_STARTS); i++)
        least = labs(start - USUAL_STARTS[i]) < least ? labs(start - USUAL_STARTS[i]) : least;
    return least;
}

/* The size of the line at `at` as the ROM reads it, up to the next 00; 0 if there is none. */
static size_t plain_size(const ht_soft *soft, size_t at, size_t longest)
{
    for (size_t i = HT_BASIC_LINE_HEAD; i < longest && ht_soft_has(soft, at, i + 1); i++)
        if (ht_soft_is(soft, at, i, 0))
            return i + 1;
    return 0;
}

/* The address of a line by its own link, or 0. */
static long own_address(const ht_soft *soft, size_t at, size_t size)
{
    return size && !ht_soft_lacks(soft, at, 0, 2)
               ? (uint16_t)(ht_soft_word(soft, at, 0) - (unsigned)size)
               : 0;
}

/* Neighbouring lines share a link's high byte, so by itself that proves nothing. */
static float weigh_size(const ht_soft *soft, size_t at, long address, size_t size)
{
    const unsigned link = (unsigned)address + (unsigned)size;
    const float low = ht_soft_support(soft, at, 0, (uint8_t)link);
    const float high = ht_soft_support(soft, at, 1, (uint8_t)(link >> 8));
    return low + (low < 0 ? fminf(high, 0) : high) + ht_soft_support(soft, at, size - 1, 0) -
           LENGTH_NATS;
}

/* A 00 inside a line is a misread bit or, with more zeros in an image, a hole. */
static float weigh_false_zero(const ht_soft *soft, size_t at, size_t index)
{
    float most = ht_soft_is_image(soft) && ht_soft_word(soft, at, index) == 0 ? 1 : -INFINITY;
    for (unsigned bit = 1; bit < 256; bit <<= 1)
        most = fmaxf(most, ht_soft_support(soft, at, index, (uint8_t)bit));
    return most - ht_soft_support(soft, at, index, 0);
}

/* The size up to the next 00, or by the link, whichever suits a line at `address` better. */
static size_t fit_size(const ht_soft *soft, size_t at, long address, float *nats)
{
    const size_t linked = (uint16_t)(ht_soft_word(soft, at, 0) - (unsigned long)address);
    const size_t plain = plain_size(soft, at, UINT16_MAX);
    *nats = plain ? weigh_size(soft, at, address, plain) : -INFINITY;
    if (linked == plain || linked < SHORTEST_LINE || linked > LONGEST_LINE ||
        (!soft->llrs && plain && ht_soft_support(soft, at, linked - 1, 0) < 0))
        return plain;
    const float by_link = weigh_size(soft, at, address, linked) +
                          (plain && plain < linked ? weigh_false_zero(soft, at, plain - 1) : 0);
    *nats = fmaxf(*nats, by_link);
    return by_link < *nats ? plain : linked;
}

/* Bytes lost from the first line, or added to it, shift all addresses alike. Only a start that
 * narrowly misses a usual one, or lies below them all, shows that. */
static const char *find_doubt(const ht_piece *last, const ht_piece *line)
{
    const long start = line->state.address;
    if (line->state.serial <= last->state.serial)
        return "its number is out of order";
    if (last->role == HT_PIECE_HEADER && off_usual(start) > 0 &&
        (off_usual(start) <= SLIP_BYTES || start < USUAL_STARTS[0]))
        return "the links suggest that it has lost or gained bytes";
    return line->state.next + END_SIZE > UINT16_MAX ? "by its link, it runs past the end of memory"
                                                    : NULL;
}

static void fill_line(const ht_soft *soft, const ht_piece *last, long address, ht_piece *line)
{
    const size_t at = line->at, size = line->size;
    const long number = (long)ht_soft_word(soft, at, 2), step = number + 1 - last->state.serial;
    const bool numbered = !ht_soft_lacks(soft, at, 2, HT_BASIC_LINE_HEAD);
    line->role = HT_PIECE_PART;
    line->holds = plain_size(soft, at, size) == size && own_address(soft, at, size) == address &&
                  !ht_soft_lacks(soft, at, 0, size);
    line->counted = last->role != HT_PIECE_HEADER || off_usual(address) == 0;
    line->nats += step <= 0 ? -ORDER_NATS : step <= 1000 ? ORDER_NATS : 0;
    line->state.address = address;
    line->state.next = address + (long)size;
    if (line->holds || (numbered && step > 0 && ht_soft_word(soft, at, 0) != 0))
        line->number = (unsigned)number;
    line->state.serial = line->holds ? number + 1 : last->state.serial;
    line->flaw = line->holds
                     ? find_doubt(last, line)
                     : "its link does not lead to its end, so part of it is lost or garbled";
    ht_piece_rule(line, size - 1, 0);
    for (unsigned i = 0; i < 2 && (line->counted || last->counted); i++)
        ht_piece_rule(line, i, (unsigned)line->state.next >> 8 * i);
}

/* Away from any other line, one is known by the 00 before it, and by an address that suits its
 * place. */
static void seek_line(const ht_soft *soft, const ht_piece *last, ht_piece *line)
{
    const size_t at = line->at;
    const long link = (long)ht_soft_word(soft, at, 0);
    const long skipped = ((long)at - (long)(last->at + last->span)) / (long)soft->stride;
    const long due = last->state.next + skipped;
    const bool after_zero = at >= soft->stride && ht_soft_is(soft, at - soft->stride, 0, 0);
    if (link < LOWEST_RAM || (!after_zero && labs(link - due) > LONGEST_LINE))
        return;
    line->size = plain_size(soft, at, LONGEST_LINE);
    const long address = own_address(soft, at, line->size), off = labs(address - due);
    const bool is_repeat = address < last->state.address + (last->holds ? 1 : 0) &&
                           (long)ht_soft_word(soft, at, 2) < last->state.serial;
    if (address < LOWEST_RAM || is_repeat || ht_soft_lacks(soft, at, 0, line->size))
        return;
    line->nats = (after_zero ? 2.0F : -2.0F) + fmaxf(9 - logf(2 * (float)off + 1), -1);
    fill_line(soft, last, address, line);
}

/* An image keeps a hole as zeros, which pass for the end. If the hole closes within the last line,
 * that line's tail and the true end follow. */
static bool is_last_hole(const ht_soft *soft, size_t at)
{
    const ht_bytes all = {soft->values, soft->count};
    const size_t tail = at + ht_bytes_run(ht_bytes_from(all, at), 0);
    size_t end = tail + HT_BASIC_LINE_HEAD - 1;
    if (ht_bytes_run(ht_bytes_from(all, end), 0) >= 3) /* too short to hold any of its head */
        end = tail;
    while (end < ht_min(all.size, tail + LONGEST_LINE) && all.data[end] >= ' ')
        end++;
    return tail > at + END_SIZE && end >= tail + 2 && ht_bytes_run(ht_bytes_from(all, end), 0) >= 3;
}

static bool read_end(const ht_soft *soft, const ht_piece *last, bool in_step, ht_piece *end)
{
    const size_t at = end->at;
    if (!in_step && (at < soft->stride || !ht_soft_is(soft, at - soft->stride, 0, 0) ||
                     ht_soft_word(soft, at, 0) != 0))
        return false;
    const float nats = ht_soft_support(soft, at, 0, 0) + ht_soft_support(soft, at, 1, 0);
    const bool stops = ht_soft_stops(soft, at + END_SIZE * soft->stride);
    /* Of a run of zeros, only the first three end a program. */
    const bool is_padding = !in_step && at >= 2 * soft->stride && !(soft->llrs && stops) &&
                            ht_soft_is(soft, at - 2 * soft->stride, 0, 0);
    if (nats < HT_BYTE_NATS || is_padding || (ht_soft_is_image(soft) && is_last_hole(soft, at)))
        return false;
    end->role = HT_PIECE_END;
    end->size = END_SIZE;
    end->holds = ht_soft_word(soft, at, 0) == 0;
    end->flaw = end->holds ? NULL : "its end mark is garbled";
    end->firm = !ht_soft_is_image(soft) && (in_step || stops) && nats > 1.9F * HT_BYTE_NATS;
    /* Any bytes that run up to the end pass for a last line, so it bears out only a likely one. */
    if (in_step)
        end->nats = last->nats > 2 * ORDER_NATS ? nats : 1;
    else
        end->nats = ORDER_NATS + (stops ? 2 * HT_BYTE_NATS : 0);
    ht_piece_rule(end, 0, 0);
    ht_piece_rule(end, 1, 0);
    return true;
}

static void read_piece(const ht_soft *soft, const ht_piece *last, bool in_step, ht_piece *line)
{
    if (read_end(soft, last, in_step, line))
        return;
    if (!in_step) {
        seek_line(soft, last, line);
        return;
    }
    line->size = fit_size(soft, line->at, last->state.next, &line->nats);
    if (last->role == HT_PIECE_HEADER && off_usual(last->state.next) > 0)
        line->nats -= 2 * HT_BYTE_NATS - 1; /* its own link gave the address */
    if (line->size > 0 && ht_soft_has(soft, line->at, HT_BASIC_LINE_HEAD))
        fill_line(soft, last, last->state.next, line);
}

/* The nats that the first lines earn if they start at `address`. */
static float weigh_start(const ht_soft *soft, size_t at, long address)
{
    float total = off_usual(address) == 0 ? 0 : -2 * HT_BYTE_NATS + 1;
    for (int line = 0; line < 3; line++) {
        float nats = 0;
        const size_t size = fit_size(soft, at, address, &nats);
        if (nats <= 0 && line > 0)
            break;
        total += fmaxf(nats, -HT_BYTE_NATS);
        at += size * soft->stride;
        address += (long)size;
    }
    return total;
}

/* A usual start, or what the first or second link says, whichever fits best. */
static void find_start(const ht_soft *soft, ht_piece *header)
{
    const size_t at = header->size * soft->stride, first = plain_size(soft, at, UINT16_MAX);
    const size_t next = at + first * soft->stride;
    const long second = own_address(soft, next, plain_size(soft, next, LONGEST_LINE));
    const long own[] = {own_address(soft, at, first), second - (long)first};
    header->state.next = soft->machine->basic_start;
    float most = weigh_start(soft, at, header->state.next);
    for (size_t i = 0; i < HT_COUNT(USUAL_STARTS) + HT_COUNT(own); i++) {
        const long address = i < 2 ? own[i] : USUAL_STARTS[i - 2];
        /* In audio a near miss is a usual start, and bytes that the alignment has yet to find. */
        const bool slipped =
            soft->llrs && off_usual(address) > 0 && off_usual(address) <= SLIP_BYTES;
        const float nats = address > 0 && !slipped ? weigh_start(soft, at, address) : most;
        const bool witnessed = nats > 2 * HT_BYTE_NATS;
        if (nats > most && (witnessed || (i == 0 && ht_soft_word(soft, next, 0) == 0))) {
            most = nats;
            header->state.next = address;
        }
    }
    header->state.address = header->state.next;
    header->counted = most > 2 * HT_BYTE_NATS;
}

static ht_match read_header(const ht_soft *soft, ht_piece *header)
{
    header->size = ht_basic_header_size(soft->machine);
    header->name_at = header->size - 1;
    header->name_size = 1;
    find_start(soft, header);
    int errors = 0, whole = 0;
    for (size_t i = 0; i < header->name_at; i++) {
        errors += __builtin_popcount(ht_soft_byte(soft, 0, i) ^ HT_BASIC_HEADER) *
                  ht_soft_has(soft, 0, i + 1);
        whole += ht_soft_is(soft, 0, i, HT_BASIC_HEADER);
        ht_piece_rule(header, i, HT_BASIC_HEADER);
    }
    if (errors)
        header->flaw = "it is not D3 D3 D3";
    else if (ht_soft_is(soft, 0, header->name_at, 0) && off_usual(header->state.next) > 0)
        header->flaw = "the name is lost";
    header->holds = !header->flaw;
    const size_t size = soft->count / soft->stride;
    if (header->name_at > 0) {
        header->nats = (float)whole * 2; /* a line and an end must bear it out */
        if (whole == 3)
            return HT_MATCH_FORM;
        return whole == 2 || (size && (size_t)errors <= ht_min(size - 1, 3)) ? HT_MATCH_TRACES
                                                                             : HT_MATCH_NONE;
    }
    /* With no header to go by, a first link into the usual pages must do. */
    const bool named = ht_soft_printable(soft, 0, 0, 1);
    const bool links_near = (ht_soft_byte(soft, 0, 2) & 0xEE) == 0x48 &&
                            !ht_soft_printable(soft, 0, 1, ht_min(size, 6));
    const size_t first = plain_size(soft, soft->stride, LONGEST_LINE);
    const size_t rest = ht_soft_rest(soft, 0);
    const bool is_only = rest == 1 || (own_address(soft, soft->stride, first) >= LOWEST_RAM &&
                                       rest <= first + 1 && size >= first + 1 + END_SIZE);
    header->nats = named ? -1 : -2 * HT_BYTE_NATS;
    return named && size > 2 && (links_near || is_only) ? HT_MATCH_TRACES : HT_MATCH_NONE;
}

static long distance(const ht_piece *from, const ht_piece *to, long heard)
{
    if (to->role == HT_PIECE_END)
        return from->role == HT_PIECE_PART && !from->holds && from->nats > 0 &&
                       heard < 2 * (long)from->size
                   ? (long)from->size
                   : -1;
    const long due = to->state.address - from->state.next + (long)from->size;
    const bool guessed = from->role == HT_PIECE_HEADER && !from->counted;
    return labs(due - heard) <= (guessed ? LONGEST_LINE / 4 : LARGEST_CUT + heard / 8) ? due : -1;
}

const ht_grammar ht_basic_grammar = {
    .kind = HT_KIND_BASIC,
    .machines = 1U << HT_RECORDS_LEVEL2 | 1U << HT_RECORDS_CGENIE,
    .lost = "part of it is lost or garbled",
    .end_mark = "the end of the program",
    .header = read_header,
    .piece = read_piece,
    .distance = distance,
};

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
