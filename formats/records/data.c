/* PRINT# records: text and 0D. With no header, they are told from other records by their bytes. */
#include "formats/records/records.h"

enum {
    MAX_NOISE_BYTES = 64, /* after a record that is plainly text */
};

typedef struct {
    size_t printable, graphic, control, zero;
} census;

static census count(const ht_soft *soft, size_t from, size_t to)
{
    census seen = {0};
    for (size_t i = from; i < to; i++) {
        const uint8_t byte = ht_soft_byte(soft, 0, i);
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

/* The index of the 0D, or the number of bytes. */
static size_t find_return(const ht_soft *soft)
{
    size_t index = 0;
    while (ht_soft_has(soft, 0, index + 1) && ht_soft_byte(soft, 0, index) != '\r')
        index++;
    return index;
}

static ht_match read_header(const ht_soft *soft, ht_piece *header)
{
    header->holds = true;
    const size_t end = find_return(soft);
    const census text = count(soft, 0, end);
    if (!ht_soft_has(soft, 0, end + 1))
        return is_mostly_printable(text) ? HT_MATCH_TRACES : HT_MATCH_NONE;

    const size_t size = end + 1 + ht_soft_rest(soft, (end + 1) * soft->stride);
    const census after = count(soft, end + 1, size);
    const size_t rest = size - end - 1 - after.zero;
    bool is_text = is_mostly_printable(text);
    if (rest == 0 && !text.zero)
        is_text |= text.control * 16 <= end;
    else if (rest > 2 && ht_soft_byte(soft, 0, size - 1) == '\r') /* lines: someone's own format */
        is_text = false;
    else if (rest > HT_STRAY_BYTES)
        is_text = rest <= MAX_NOISE_BYTES && end >= 3 && text.printable == end &&
                  !is_mostly_printable(after);
    if (!is_text)
        return HT_MATCH_NONE;
    return text.zero || text.control ? HT_MATCH_TRACES : HT_MATCH_FORM;
}

/* The text and its 0D are one piece, as nothing in them shows where a byte starts. */
static void read_piece(const ht_soft *soft, const ht_piece *last, bool in_step, ht_piece *text)
{
    (void)last;
    const size_t end = in_step ? find_return(soft) : 0;
    if (!in_step || !ht_soft_has(soft, 0, end + 1))
        return;
    text->role = HT_PIECE_END;
    text->size = end + 1;
    text->holds = !ht_soft_is_image(soft) || count(soft, 0, end).zero == 0;
    text->flaw = text->holds ? NULL : "zeros stand in the text, where bytes were lost";
}

const ht_grammar ht_data_grammar = {
    .kind = HT_KIND_DATA,
    .machines = 1U << HT_RECORDS_LEVEL2 | 1U << HT_RECORDS_CGENIE,
    .end_mark = "the 0D that ends a data record",
    .header = read_header,
    .piece = read_piece,
};
