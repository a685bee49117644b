#include "formats/records/lines.h"

#include <stdlib.h>
#include <string.h>

void ht_lines_add(ht_lines *lines, ht_line line)
{
    ht_line *grown =
        lines->bytes.failed ? NULL : ht_array_grow(lines->lines, lines->count, sizeof *grown);
    if (!grown) {
        lines->bytes.failed = true;
        return;
    }
    lines->lines = grown;
    grown[lines->count++] = line;
}

ht_bytes ht_lines_text(const ht_lines *lines, size_t index)
{
    const ht_line *line = &lines->lines[index];
    return (ht_bytes){ht_buffer_bytes(&lines->bytes).data + line->at, line->size};
}

size_t ht_lines_origin(const ht_lines *lines, size_t at)
{
    return lines->origins ? lines->origins[at] : at;
}

void ht_lines_free(ht_lines *lines)
{
    ht_buffer_free(&lines->bytes);
    free(lines->origins);
    free(lines->lines);
    *lines = (ht_lines){0};
}

/* Takes the lines that the parser found in `file`, whose bytes `lines` already holds. */
static void take_parts(ht_lines *lines, const ht_file *file)
{
    bool is_basic = file->kind == HT_KIND_BASIC;
    for (size_t i = 0; i < file->part_count; i++) {
        const ht_part *part = &file->parts[i];
        size_t head = is_basic ? HT_BASIC_LINE_HEAD : HT_EDTASM_DIGITS;
        head = part->number == HT_NO_NUMBER ? 0 : ht_min(head, part->size);
        size_t size = part->size - head;
        if (size && file->bytes[part->offset + part->size - 1] == (is_basic ? 0 : '\r'))
            size--;
        ht_lines_add(lines,
                     (ht_line){part->number, part->offset + head, size, head, part->sound, 0});
    }
}

/* Splits the bytes from `at` at each 0D. With `head`, a line opens with its number. */
static void split_at_returns(ht_lines *lines, size_t at, size_t head, bool sound)
{
    ht_bytes all = ht_buffer_bytes(&lines->bytes);
    while (at + head < all.size) {
        const uint8_t *text = all.data + at + head;
        const uint8_t *end = memchr(text, '\r', all.size - at - head);
        size_t size = end ? (size_t)(end - text) : all.size - at - head;
        unsigned number = head ? ht_u16(all.data + at) : HT_NO_NUMBER;
        ht_lines_add(lines, (ht_line){number, at + head, size, head, sound, 0});
        at += head + size + 1;
    }
}

/* Joins a PRIMO file's blocks of one type after what `lines` holds. BASIC blocks go to their
 * offsets, so that a lost one leaves zeros. */
static void join_blocks(ht_lines *lines, const ht_code *code, uint8_t type)
{
    size_t first = lines->bytes.size, room = first + code->bytes.size + UINT16_MAX;
    lines->origins = malloc(room * sizeof *lines->origins);
    lines->bytes.failed |= !lines->origins;
    if (!lines->origins)
        return;
    memset(lines->origins, 0xFF, room * sizeof *lines->origins);
    for (size_t i = 0; i < code->count; i++) {
        const ht_segment *segment = &code->segments[i];
        if (segment->type != type)
            continue;
        size_t at = type == HT_PRIMO_BASIC ? first + segment->address : lines->bytes.size;
        if (at + segment->size > lines->bytes.size)
            ht_buffer_repeat(&lines->bytes, 0, at + segment->size - lines->bytes.size);
        for (size_t k = 0; k < segment->size && !lines->bytes.failed; k++) {
            lines->bytes.data[at + k] = code->bytes.data[segment->at + k];
            lines->origins[at + k] = segment->origin + k;
        }
    }
}

static void take_primo(ht_lines *lines, const ht_file *file)
{
    ht_code code = {0};
    lines->bytes.failed |= ht_code_from_file(&code, file, NULL) != HT_OK;
    if (file->kind == HT_KIND_DATA) {
        join_blocks(lines, &code, HT_PRIMO_DATA);
        split_at_returns(lines, 0, 0, ht_status_is_sound(ht_file_status(file)));
    } else {
        /* Behind a CSAVE header, the joined blocks are a program like the HT's. */
        ht_buffer_repeat(&lines->bytes, HT_BASIC_HEADER, 4);
        join_blocks(lines, &code, HT_PRIMO_BASIC);
        ht_file *program = ht_record_read(HT_MACHINE_HT, ht_buffer_bytes(&lines->bytes));
        lines->bytes.failed |= !program;
        if (program)
            take_parts(lines, program);
        ht_file_destroy(program);
    }
    ht_code_free(&code);
}

ht_result ht_lines_from_file(ht_lines *lines, const ht_file *file, ht_error *error)
{
    ht_records records = ht_machine_get(file->machine)->records;
    bool sound = ht_status_is_sound(ht_file_status(file));
    if (records == HT_RECORDS_PRIMO) {
        take_primo(lines, file);
    } else if (records == HT_RECORDS_LEVEL1) {
        ht_buffer_append(&lines->bytes, file->bytes, file->size - file->has_end);
        split_at_returns(lines, HT_LEVEL1_HEAD, 2, sound);
    } else {
        ht_buffer_append(&lines->bytes, file->bytes, file->size);
        if (file->kind == HT_KIND_DATA || file->kind == HT_KIND_UNKNOWN)
            split_at_returns(lines, 0, 0, sound);
        else
            take_parts(lines, file);
        if (file->kind == HT_KIND_UNKNOWN && file->size > 0 && file->bytes[file->size - 1] == '\r')
            ht_lines_add(lines, (ht_line){HT_NO_NUMBER, file->size, 0, 0, sound, 0});
    }
    return ht_buffer_result(&lines->bytes, error);
}

/* Appends a program as it lies in memory from `start`, links and end mark included. */
static void link_lines(const ht_lines *lines, ht_dialect dialect, unsigned start, ht_buffer *output)
{
    bool has_links = dialect != HT_DIALECT_LEVEL1;
    for (size_t i = 0; i < lines->count; i++) {
        ht_bytes text = ht_lines_text(lines, i);
        start += HT_BASIC_LINE_HEAD + (unsigned)text.size + 1;
        if (has_links)
            ht_buffer_u16(output, start);
        ht_buffer_u16(output, lines->lines[i].number);
        ht_buffer_append(output, text.data, text.size);
        ht_buffer_byte(output, has_links ? 0 : '\r');
    }
    if (has_links)
        ht_buffer_u16(output, 0);
}

static ht_result wrap_program(ht_bytes program, ht_machine machine, ht_bytes name, ht_file **file,
                              ht_error *error)
{
    const ht_machine_info *info = ht_machine_get(machine);
    if (info->records == HT_RECORDS_PRIMO) {
        ht_code code = {0};
        ht_code_add(&code, HT_PRIMO_BASIC, 0, program);
        ht_result result = ht_code_to_file(&code, machine, name, file, error);
        ht_code_free(&code);
        return result;
    }
    ht_buffer record = {0};
    if (info->records == HT_RECORDS_LEVEL1)
        ht_put_level1(&record, info->basic_start, program);
    else
        ht_put_csave(&record, info, name, program);
    *file = ht_record_finish(machine, &record);
    return *file ? HT_OK : ht_fail_memory(error);
}

ht_result ht_lines_to_basic(const ht_lines *lines, ht_machine machine, unsigned start,
                            ht_bytes name, ht_file **file, ht_error *error)
{
    ht_buffer program = {.failed = lines->bytes.failed};
    link_lines(lines, ht_machine_get(machine)->dialect, start, &program);
    ht_result result = ht_buffer_result(&program, error);
    if (result == HT_OK && start + program.size > UINT16_MAX)
        result = ht_fail(error, HT_ERROR_CANNOT_HOLD,
                         "the program takes %zu bytes, and memory from %04Xh holds only %u",
                         program.size, start, UINT16_MAX - start);
    if (result == HT_OK)
        result = wrap_program(ht_buffer_bytes(&program), machine, name, file, error);
    ht_buffer_free(&program);
    return result;
}
