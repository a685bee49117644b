/* Tokenised disk BASIC: FF, then the program. Its links are those of whichever DOS saved it. */
#include <string.h>

#include "formats/containers.h"
#include "formats/text/proofread.h"

enum {
    MARK = 0xFF,
    OPENING_BYTES = 600, /* two lines */
};

/* The same bytes as a tape's record. */
static ht_file *as_record(ht_bytes input, ht_machine machine, ht_bytes name)
{
    ht_buffer bytes = {0};
    ht_put_csave(&bytes, ht_machine_get(machine), name, ht_bytes_from(input, 1));
    return ht_record_finish(machine, &bytes);
}

/* Finds the lines as LOAD does, by their zeros. Returns their size with the end mark, or 0 if they
 * are out of order or have no end. */
static size_t split(ht_bytes program, ht_lines *lines)
{
    long last = -1;
    for (size_t at = 0; at + 2 <= program.size;) {
        if (ht_u16(program.data + at) == 0)
            return at + 2;
        ht_bytes text = ht_bytes_from(program, at + HT_BASIC_LINE_HEAD);
        const uint8_t *end = memchr(text.data, 0, text.size);
        if (!end || (long)ht_u16(program.data + at + 2) <= last)
            break;
        last = (long)ht_u16(program.data + at + 2);
        text.size = (size_t)(end - text.data);
        ht_lines_add(
            lines, (ht_line){.number = (unsigned)last, .at = lines->bytes.size, .size = text.size});
        ht_buffer_append(&lines->bytes, text.data, text.size);
        at += HT_BASIC_LINE_HEAD + text.size + 1;
    }
    return 0;
}

ht_match ht_disk_match(ht_bytes input)
{
    if (input.size < 3 || input.data[0] != MARK)
        return HT_MATCH_NONE;
    uint8_t opening[OPENING_BYTES] = {HT_BASIC_HEADER, HT_BASIC_HEADER, HT_BASIC_HEADER};
    size_t size = ht_min(input.size, sizeof opening - 3);
    memcpy(opening + 3, input.data, size);
    return ht_record_opens(HT_MACHINE_HT, (ht_bytes){opening, 3 + size}) ? HT_MATCH_PROOF
                                                                         : HT_MATCH_FORM;
}

/* What follows the end mark is left over on the disk, and wrong links count for nothing. But zeros
 * that a rescued file has for lost bytes also look like an end mark, and there the links do tell.
 */
static bool goes_on_past(const ht_file *file, size_t end)
{
    bool has_true_links = false, ends_soundly = true;
    for (size_t i = 0; i < file->part_count; i++) {
        has_true_links |= file->parts[i].sound;
        if (file->parts[i].offset + 2 < end)
            ends_soundly = file->parts[i].sound;
    }
    return has_true_links && file->size > end && (!ends_soundly || file->bytes[end] == 0);
}

ht_result ht_disk_read(ht_tape *tape, ht_bytes input, const ht_format_options *options,
                       ht_error *error)
{
    ht_machine machine = options->machine ? options->machine : HT_MACHINE_HT;
    if (ht_machine_get(machine)->dialect != HT_DIALECT_LEVEL2 && machine != HT_MACHINE_CGENIE)
        machine = HT_MACHINE_HT;
    if (input.size == 0 || input.data[0] != MARK)
        return ht_fail(error, HT_ERROR_INPUT, "offset 0: tokenised BASIC starts with FF");

    const ht_machine_info *info = ht_machine_get(machine);
    ht_buffer name = {0};
    ht_lines lines = {0};
    size_t size = split(ht_bytes_from(input, 1), &lines);
    ht_result result = ht_choose_name(options, machine, HT_KIND_BASIC, NULL, &name, error);
    ht_file *file = result == HT_OK ? as_record(input, machine, ht_buffer_bytes(&name)) : NULL;
    if (file && size && !goes_on_past(file, ht_basic_header_size(info) + size)) {
        ht_file_destroy(file);
        result = ht_lines_to_basic(&lines, machine, info->basic_start, ht_buffer_bytes(&name),
                                   &file, error);
    }
    if (result == HT_OK && file && ht_has_binary_numbers(&lines) &&
        !ht_file_add_fault(
            file, HT_STATUS_DOUBTFUL, 0, 0,
            "its numbers are in binary, so it is another Microsoft BASIC's, with other keywords")) {
        ht_file_destroy(file);
        file = NULL;
    }
    ht_lines_free(&lines);
    ht_buffer_free(&name);
    return result == HT_OK ? ht_tape_adopt(tape, file, error) : result;
}

ht_result ht_disk_write(const ht_tape *tape, const ht_format_options *options, ht_buffer *output,
                        ht_error *error)
{
    const ht_file *file = tape->files[0];
    if (file->kind != HT_KIND_BASIC || file->has_checksums)
        return ht_refuse_kind(tape, 0, options->format, error);
    ht_bytes program =
        ht_bytes_from(ht_file_bytes(file), ht_basic_header_size(ht_machine_get(file->machine)));
    ht_buffer_byte(output, MARK);
    ht_buffer_append(output, program.data, program.size);
    return HT_OK;
}
