/* Data as text: each line is what one PRINT# wrote. */
#include <string.h>

#include "formats/options.h"
#include "formats/text/text.h"

enum {
    LONGEST_INPUT = 249, /* of the 250 bytes that INPUT#-1 takes, the last is overwritten */
};

static bool has_any(ht_bytes line, const char *characters)
{
    for (size_t i = 0; i < line.size; i++)
        if (line.data[i] && strchr(characters, line.data[i]))
            return true;
    return false;
}

/* Any line can be a record, so what a spreadsheet adds is kept. But it is seldom meant. */
static void warn_of_spreadsheet_habits(const ht_section *section)
{
    static const char DIGITS[] = "0123456789";
    ht_line_reader reader = section->reader;
    ht_bytes first, line;
    if (!ht_next_line(&reader, &first) || ht_is_heading(first) || ht_is_damage_note(first))
        return;
    size_t number = reader.number, lines = 1, tables = 0, others = has_any(first, ";\t");
    while (ht_next_line(&reader, &line) && !ht_is_heading(line)) {
        lines++;
        tables += has_any(line, ",") && has_any(line, DIGITS);
        others += has_any(line, ";\t");
    }
    if (2 * others > lines)
        ht_warn(section->options, "tabs and semicolons do not part items; INPUT# needs commas");
    else if (2 * tables >= lines && (!has_any(first, DIGITS) || first.data[0] == '#'))
        ht_warn(section->options, "line %zu looks like a title, but becomes a record like any line",
                number);
}

static ht_result append_record(ht_section *section, ht_bytes line, ht_buffer *bytes,
                               ht_error *error)
{
    size_t before = bytes->size;
    ht_result result = ht_section_spell(section, line, error);
    ht_symbols_append_codes(&section->symbols, 0, bytes);
    if (result == HT_OK && bytes->size - before > LONGEST_INPUT)
        ht_warn(section->options, "line %zu has %zu characters, and INPUT# reads only %d",
                section->reader.number, bytes->size - before, LONGEST_INPUT);
    ht_buffer_byte(bytes, '\r');
    return result;
}

/* The PRIMO gathers all the records in one named file. */
static ht_result read_primo_data(ht_section *section, ht_error *error)
{
    ht_buffer bytes = {0}, name = {0};
    ht_code code = {0};
    ht_file *file = NULL;
    ht_result result = ht_section_name(section, &name, error);
    for (ht_bytes line; result == HT_OK && ht_section_next(section, &line);)
        result = append_record(section, line, &bytes, error);
    code.bytes.failed = bytes.failed;
    ht_code_add(&code, HT_PRIMO_DATA, 0, ht_buffer_bytes(&bytes));
    if (result == HT_OK)
        result = ht_code_to_file(&code, HT_MACHINE_PRIMO, ht_buffer_bytes(&name), &file, error);
    ht_code_free(&code);
    ht_buffer_free(&bytes);
    ht_buffer_free(&name);
    return result == HT_OK ? ht_section_finish(section, file, error) : result;
}

static ht_result read_joined(ht_section *section, ht_error *error)
{
    ht_buffer bytes = {0};
    ht_result result = HT_OK;
    size_t count = 0;
    for (ht_bytes line; result == HT_OK && ht_section_next(section, &line); count++) {
        ht_buffer_repeat(&bytes, '\r', count > 0);
        result = ht_section_spell(section, line, error);
        ht_symbols_append_codes(&section->symbols, 0, &bytes);
    }
    if (result == HT_OK && bytes.size > 0)
        result = ht_section_finish(section, ht_record_finish(section->machine, &bytes), error);
    ht_buffer_free(&bytes);
    return result;
}

ht_result ht_read_data(ht_section *section, ht_error *error)
{
    ht_machine machine = section->machine;
    if (section->heading.is_joined)
        return read_joined(section, error);
    warn_of_spreadsheet_habits(section);
    if (machine == HT_MACHINE_PRIMO)
        return read_primo_data(section, error);
    if (machine == HT_MACHINE_LEVEL1)
        return ht_fail(error, HT_ERROR_CANNOT_HOLD, "data records are not supported on Level I");
    if (machine == HT_MACHINE_MODEL3_1500) /* INPUT#-1 reads 500 baud only */
        machine = HT_MACHINE_MODEL3;

    ht_result result = HT_OK;
    for (ht_bytes line; result == HT_OK && ht_section_next(section, &line);) {
        ht_buffer bytes = {0};
        result = append_record(section, line, &bytes, error);
        if (result == HT_OK)
            result = ht_section_finish(section, ht_record_finish(machine, &bytes), error);
        ht_buffer_free(&bytes);
    }
    return result;
}
