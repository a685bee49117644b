/* Assembler source as text, with EDTASM's line numbers or without. */
#include "formats/options.h"
#include "formats/text/text.h"

enum {
    FIRST_NUMBER = 100, /* as EDTASM numbers them */
    NUMBER_STEP = 10,
    HIGHEST_NUMBER = 99999,
    LONGEST_LINE = 128,
};

/* Returns how many symbols the line's number and what is before it take; 0 if it has none. */
static size_t read_number(const ht_symbols *line, long *number)
{
    size_t from = 0;
    while (from < line->count && line->symbols[from].code == ' ')
        from++;
    size_t at = from;
    long value = 0;
    for (; at < ht_min(line->count, from + HT_EDTASM_DIGITS) && !line->symbols[at].flags &&
           ht_is_digit(line->symbols[at].code);
         at++)
        value = 10 * value + line->symbols[at].code - '0';
    if (at == from)
        return 0;
    *number = value;
    return at;
}

/* In a source without numbers, a line may still open with digits, as in a label such as 101$. */
static bool is_numbered(ht_line_reader reader)
{
    long lead = 0;
    for (ht_bytes line; ht_next_line(&reader, &line) && !ht_is_heading(line);)
        if (!ht_is_damage_note(line) && !ht_bytes_start_with(line, HT_LOST_NUMBER))
            lead += ht_is_digit(ht_trim(line).data[0]) ? 1 : -1;
    return lead >= 0;
}

static ht_result append_line(ht_section *section, bool has_numbers, long *last, ht_buffer *record,
                             ht_error *error)
{
    const ht_symbols *line = &section->symbols;
    long number = *last < 0 ? FIRST_NUMBER : *last + NUMBER_STEP;
    size_t text = has_numbers ? read_number(line, &number) : 0;
    if (number > HIGHEST_NUMBER)
        return ht_fail(error, HT_ERROR_CANNOT_HOLD, "line %zu: EDTASM's line numbers end at %d",
                       line->line, HIGHEST_NUMBER);
    if (number <= *last && !section->heading.keeps_order)
        return ht_fail(error, HT_ERROR_INPUT, "line %zu, column 1: number %ld does not follow %ld",
                       line->line, number, *last);
    if (line->count - text > LONGEST_LINE + 1)
        ht_warn(section->options, "line %zu is longer than the %d characters that EDTASM edits",
                line->line, LONGEST_LINE);
    *last = number;

    for (long unit = (HIGHEST_NUMBER + 1) / 10; unit; unit /= 10)
        ht_buffer_byte(record, 0x80 | (unsigned)('0' + number / unit % 10));
    uint8_t gap = text && text < line->count ? line->symbols[text].code : 0;
    if (gap != ' ' && gap != '\t')
        ht_buffer_byte(record, ' ');
    ht_symbols_append_codes(line, text, record);
    ht_buffer_byte(record, '\r');
    return HT_OK;
}

ht_result ht_read_edtasm(ht_section *section, ht_error *error)
{
    const ht_machine_info *machine = ht_machine_get(section->machine);
    if (machine->records != HT_RECORDS_LEVEL2)
        return ht_fail(error, HT_ERROR_CANNOT_HOLD, "the %s has no EDTASM", machine->title);

    ht_buffer name = {0}, record = {0};
    ht_result result = ht_section_name(section, &name, error);
    ht_buffer_byte(&record, HT_EDTASM_HEADER);
    ht_put_name(&record, ht_buffer_bytes(&name), HT_NAME_SIZE);
    ht_buffer_free(&name);
    long last = -1;
    bool has_numbers = is_numbered(section->reader);
    for (ht_bytes line; result == HT_OK && ht_section_next(section, &line);) {
        result = ht_section_spell(section, line, error);
        if (result == HT_OK)
            result = append_line(section, has_numbers, &last, &record, error);
    }
    ht_buffer_byte(&record, HT_EDTASM_END);
    if (result == HT_OK)
        result = ht_section_finish(section, ht_record_finish(section->machine, &record), error);
    ht_buffer_free(&record);
    return result;
}
