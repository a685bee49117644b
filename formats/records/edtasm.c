/* EDTASM source: D3, a name, lines of five digits with bit 7 set, text and 0D, then 1A. */
#include "formats/records/records.h"

/* HT_NO_NUMBER if no line starts at that index. */
static unsigned number_at(const ht_soft *soft, size_t at, size_t index)
{
    unsigned number = 0;
    for (size_t i = index; i < index + HT_EDTASM_DIGITS; i++) {
        if (!ht_is_digit(ht_soft_byte(soft, at, i) ^ 0x80))
            return HT_NO_NUMBER;
        number = 10 * number + (ht_soft_byte(soft, at, i) & 0x0FU);
    }
    const uint8_t gap = ht_soft_byte(soft, at, index + HT_EDTASM_DIGITS);
    return gap == ' ' || gap == '\t' ? number : HT_NO_NUMBER;
}

static ht_match read_header(const ht_soft *soft, ht_piece *header)
{
    const size_t size = ht_soft_rest(soft, 0);
    header->size = HT_NAMED_HEADER_SIZE;
    header->name_at = 1;
    header->name_size = HT_NAME_SIZE;
    header->counted = true;
    header->holds = ht_soft_is(soft, 0, 0, HT_EDTASM_HEADER);
    header->flaw = header->holds ? NULL : "it does not start with D3";
    ht_piece_rule(header, 0, HT_EDTASM_HEADER);
    if (header->holds && number_at(soft, 0, header->size) != HT_NO_NUMBER)
        return HT_MATCH_FORM;
    return header->holds && size <= header->size + HT_EDTASM_DIGITS &&
                   ht_soft_printable(soft, 0, 1, ht_min(header->size, size))
               ? HT_MATCH_TRACES
               : HT_MATCH_NONE;
}

static void read_end(const ht_soft *soft, bool in_step, ht_piece *end)
{
    const bool stops = ht_soft_stops(soft, end->at + soft->stride);
    if (!in_step && !stops &&
        !(end->at >= soft->stride && ht_soft_is(soft, end->at - soft->stride, 0, '\r')))
        return;
    end->role = HT_PIECE_END;
    end->size = 1;
    end->holds = true;
    end->nats = stops ? 2 * HT_BYTE_NATS : HT_BYTE_NATS;
}

/* A line ends with its 0D. If that was lost, it ends where the next one starts. */
static void read_piece(const ht_soft *soft, const ht_piece *last, bool in_step, ht_piece *line)
{
    const size_t at = line->at;
    if (ht_soft_is(soft, at, 0, HT_EDTASM_END))
        read_end(soft, in_step, line);
    line->number = number_at(soft, at, 0);
    if (line->number == HT_NO_NUMBER)
        return;
    bool has_zero = false;
    size_t size = HT_EDTASM_DIGITS + 1;
    for (; ht_soft_has(soft, at, size + 1) && ht_soft_byte(soft, at, size - 1) != '\r' &&
           number_at(soft, at, size) == HT_NO_NUMBER;
         size++)
        has_zero |= ht_soft_byte(soft, at, size) == 0;
    line->role = HT_PIECE_PART;
    line->size = size;
    line->nats = 4 * HT_BYTE_NATS;
    /* In audio, a 0D that no line follows may be made of bits that have slipped. */
    line->holds = ht_soft_is(soft, at, size - 1, '\r') && !has_zero &&
                  (!soft->llrs || number_at(soft, at, size) != HT_NO_NUMBER ||
                   ht_soft_is(soft, at, size, HT_EDTASM_END));
    if (!line->holds)
        line->flaw = "part of it is lost or garbled";
    else if ((long)line->number < last->state.serial)
        line->flaw = "its number is out of order";
    line->state.serial = line->holds ? (long)line->number + 1 : last->state.serial;
}

const ht_grammar ht_edtasm_grammar = {
    .kind = HT_KIND_EDTASM,
    .machines = 1U << HT_RECORDS_LEVEL2 | 1U << HT_RECORDS_CGENIE,
    .lost = "its number is garbled",
    .end_mark = "the 1A that ends a source",
    .header = read_header,
    .piece = read_piece,
};
