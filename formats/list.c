/* Showing a file of any kind. */
#include <stdlib.h>

#include "formats/options.h"
#include "formats/text/text.h"
#include "formats/z80/disassemble.h"

enum {
    BYTES_PER_ROW = 16,
};

void ht_listing_free(ht_listing *listing)
{
    if (!listing)
        return;
    ht_buffer_free(&listing->text);
    free(listing->spans);
    *listing = (ht_listing){0};
}

static void dump_row(const ht_file *file, size_t from, ht_listing *listing)
{
    ht_buffer *text = &listing->text;
    size_t end = ht_min(from + BYTES_PER_ROW, file->total);
    ht_buffer_printf(text, "%04zX ", from);
    for (size_t at = from; at < end; at++) {
        if (ht_file_byte_state(file, at) == HT_BYTE_MISSING)
            ht_buffer_text(text, " ??");
        else
            ht_buffer_printf(text, " %02X", file->bytes[at]);
        ht_listing_span(listing, text->size - 2, at, 1);
    }
    ht_buffer_repeat(text, ' ', 3 * (from + BYTES_PER_ROW - end) + 2);
    for (size_t at = from; at < end; at++)
        ht_buffer_byte(text, ht_is_printable(file->bytes[at]) ? file->bytes[at] : '.');
    ht_buffer_byte(text, '\n');
}

static ht_result disassemble(const ht_file *file, ht_listing *listing, ht_error *error)
{
    ht_memory *memory = malloc(sizeof *memory);
    ht_result result = memory ? ht_file_memory(file, memory, error) : ht_fail_memory(error);
    ht_write_damage_notes(file, ";", true, &listing->text);
    if (result == HT_OK && !ht_z80_disassemble(memory, file, listing))
        result = ht_fail_memory(error);
    free(memory);
    return result;
}

ht_result ht_file_list(const ht_file *file, const ht_format_options *options, ht_listing *listing,
                       ht_error *error)
{
    ht_format_options chosen = ht_options_or_defaults(options);
    ht_result result = HT_OK;
    /* Arrays of strings can pass for data. */
    bool has_arrays =
        chosen.arrays && *chosen.arrays &&
        (file->kind == HT_KIND_UNKNOWN || (file->kind == HT_KIND_DATA && file->fault_count));
    if (has_arrays) {
        result = ht_list_arrays(file, &chosen, listing, error);
    } else if (ht_file_is_text(file)) {
        result = ht_list_text(file, &chosen, listing, error);
    } else if (file->kind == HT_KIND_SYSTEM) {
        result = disassemble(file, listing, error);
    } else {
        for (size_t at = 0; at < file->total; at += BYTES_PER_ROW)
            dump_row(file, at, listing);
    }
    return result == HT_OK ? ht_buffer_result(&listing->text, error) : result;
}
