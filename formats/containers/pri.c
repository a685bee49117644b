/* PRIMO program files: blocks of a type, an address, a length and data; then C9, or C3 and the
 * entry address. */
#include "formats/containers.h"

enum {
    TYPE_BIT = 0x20, /* set on tape, clear here */
    END = 0xC9,
    END_WITH_ENTRY = 0xC3,
    HEAD = 5,
};

typedef struct {
    uint8_t type;
    unsigned address;
    ht_bytes data;
} block;

static bool next_block(ht_bytes *rest, block *next)
{
    if (rest->size < HEAD || rest->data[0] & TYPE_BIT ||
        !ht_primo_is_block(rest->data[0] | TYPE_BIT))
        return false;
    *next = (block){rest->data[0] | TYPE_BIT, ht_u16(rest->data + 1), ht_bytes_from(*rest, HEAD)};
    next->data.size = ht_min(next->data.size, ht_u16(rest->data + 3));
    *rest = ht_bytes_from(*rest, HEAD + next->data.size);
    return true;
}

/* C9 and C3 are common in code, so a wrong length often leads to one. Nothing may follow. */
static bool is_end(ht_bytes rest)
{
    size_t size = rest.size && rest.data[0] == END_WITH_ENTRY ? 3 : 1;
    return rest.size >= size && (size > 1 || rest.data[0] == END) &&
           ht_bytes_are_padding(ht_bytes_from(rest, size));
}

ht_match ht_pri_match(ht_bytes input)
{
    size_t count = 0;
    for (block next; next_block(&input, &next);)
        count++;
    if (count == 0)
        return HT_MATCH_NONE;
    return is_end(input) || count > 2 ? HT_MATCH_PROOF : HT_MATCH_FORM;
}

static unsigned swapped(unsigned address)
{
    return (address >> 8 | address << 8) & UINT16_MAX;
}

/* Some files have their addresses high byte first, which shows in which blocks adjoin. */
static bool has_swapped_addresses(ht_bytes input)
{
    long lead = 0;
    block last = {0};
    for (block next; next_block(&input, &next); last = next) {
        lead += swapped(last.address) + last.data.size == swapped(next.address);
        lead -= last.address + last.data.size == next.address;
    }
    return lead > 0;
}

ht_result ht_pri_read(ht_tape *tape, ht_bytes input, const ht_format_options *options,
                      ht_error *error)
{
    bool swaps = has_swapped_addresses(input);
    if (swaps)
        ht_warn(options, "the addresses are stored high byte first, and are read that way");
    ht_code code = {0};
    for (block next; next_block(&input, &next);)
        ht_code_add(&code, next.type, swaps ? swapped(next.address) : next.address, next.data);
    code.cut_short = !is_end(input);
    if (code.cut_short && input.size)
        ht_warn(options, "the last %zu bytes are no block, and are left out", input.size);
    code.has_entry = !code.cut_short && input.data[0] == END_WITH_ENTRY;
    if (code.has_entry)
        code.entry = (uint16_t)(swaps ? swapped(ht_u16(input.data + 1)) : ht_u16(input.data + 1));

    ht_format_options for_primo = *options;
    for_primo.machine = HT_MACHINE_PRIMO;
    return ht_add_code(tape, &code, NULL, &for_primo, error);
}

ht_result ht_pri_write(const ht_tape *tape, const ht_format_options *options, ht_buffer *output,
                       ht_error *error)
{
    if (tape->files[0]->machine != HT_MACHINE_PRIMO)
        return ht_refuse_kind(tape, 0, options->format, error);
    ht_code code = {0};
    ht_result result = ht_code_from_file(&code, tape->files[0], error);
    for (size_t i = 0; i < code.count; i++) {
        ht_bytes data = ht_code_bytes(&code, i);
        ht_buffer_byte(output, code.segments[i].type ^ TYPE_BIT);
        ht_buffer_u16(output, code.segments[i].address);
        ht_buffer_u16(output, (unsigned)data.size);
        ht_buffer_append(output, data.data, data.size);
    }
    if (!code.cut_short)
        ht_buffer_byte(output, code.has_entry ? END_WITH_ENTRY : END);
    if (code.has_entry)
        ht_buffer_u16(output, code.entry);
    ht_code_free(&code);
    return result;
}
