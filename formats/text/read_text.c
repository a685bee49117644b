/* Splitting a text at its headings, and what the readers of its kinds share. */
#include "formats/containers.h"
#include "formats/text/text.h"
#include "formats/text/unicode.h"

static void note_damage(ht_section *section)
{
    if (!section->damage_line)
        section->damage_line = section->reader.number;
}

bool ht_section_next(ht_section *section, ht_bytes *line)
{
    for (;;) {
        ht_line_reader before = section->reader;
        if (!ht_next_line(&section->reader, line))
            return false;
        if (ht_is_heading(*line)) {
            section->reader = before;
            return false;
        }
        bool is_data = section->heading.kind == HT_KIND_DATA;
        if (!is_data && ht_bytes_start_with(*line, "```")) /* a fence, from a web page or a chat */
            continue;
        bool is_numberless = !is_data && ht_bytes_start_with(*line, HT_LOST_NUMBER);
        if (!is_numberless && !ht_is_damage_note(*line))
            return true;
        if (is_numberless)
            ht_warn(section->options, "line %zu has lost its number, and is left out",
                    section->reader.number);
        note_damage(section);
    }
}

ht_result ht_section_spell(ht_section *section, ht_bytes line, ht_error *error)
{
    section->symbols.line = section->reader.number;
    section->symbols.has_missing = false;
    ht_result result = ht_symbols_read(&section->symbols, line, error);
    if (section->symbols.has_missing)
        note_damage(section);
    section->spelled += section->symbols.count;
    if (result == HT_OK && section->spelled > HT_MAX_INPUT_BYTES)
        return ht_fail(error, HT_ERROR_LIMIT, "line %zu: the text stands for more than %d MiB",
                       section->reader.number, HT_MAX_INPUT_BYTES >> 20);
    return result;
}

ht_result ht_section_name(const ht_section *section, ht_buffer *name, ht_error *error)
{
    return ht_choose_name(section->options, section->machine, section->heading.kind,
                          section->heading.name, name, error);
}

ht_result ht_section_finish(ht_section *section, ht_file *file, ht_error *error)
{
    size_t line = section->damage_line;
    section->damage_line = 0;
    if (file && line && !ht_fault_by_note(file, line)) {
        ht_file_destroy(file);
        file = NULL;
    }
    return ht_tape_adopt(section->tape, file, error);
}

static ht_result read_section(ht_section *section, ht_error *error)
{
    const ht_format_options *options = section->options;
    const ht_heading *heading = &section->heading;
    section->machine = heading->machine ? heading->machine : options->machine;
    section->machine = section->machine ? section->machine : HT_MACHINE_HT;
    section->symbols.alphabet =
        ht_alphabet_of(ht_machine_get(section->machine)->dialect,
                       options->charset ? options->charset : heading->charset);
    section->symbols.keeps_tabs = heading->kind == HT_KIND_EDTASM;
    if (heading->kind == HT_KIND_BASIC)
        return ht_read_basic(section, error);
    return heading->kind == HT_KIND_DATA ? ht_read_data(section, error)
                                         : ht_read_edtasm(section, error);
}

ht_result ht_read_sections(ht_tape *tape, ht_bytes text, ht_kind kind, bool folds,
                           const ht_format_options *options, ht_error *error)
{
    ht_section section = {.options = options,
                          .heading.kind = kind,
                          .reader.text = text,
                          .is_translated = folds,
                          .tape = tape};
    bool has_lone_returns = ht_has_lone_returns(text);
    ht_result result = HT_OK;
    ht_bytes line;
    for (ht_line_reader ahead = section.reader; result == HT_OK && ht_next_line(&ahead, &line);
         ahead = section.reader) {
        if (ht_is_heading(line)) {
            section.reader = ahead;
            result = ht_heading_read(line, ahead.number, &section.heading, error);
        }
        section.reader.joins_line_feeds = has_lone_returns && section.heading.kind == HT_KIND_BASIC;
        section.symbols.folding = folds || section.heading.kind == HT_KIND_BASIC ? options : NULL;
        if (result == HT_OK)
            result = read_section(&section, error);
    }
    ht_symbols_free(&section.symbols);
    return result;
}

ht_result ht_text_read(ht_tape *tape, ht_bytes input, const ht_format_options *options,
                       ht_error *error)
{
    if (ht_is_disk_source(input))
        return ht_disk_source_read(tape, input, options, error);
    ht_buffer text = {0};
    ht_result result = ht_text_decode(input, options, &text, error);
    ht_kind kind = ht_text_format_kind(options->format);
    if (kind == HT_KIND_UNKNOWN)
        kind = ht_text_kind(ht_buffer_bytes(&text));
    if (result == HT_OK)
        result = ht_read_sections(tape, ht_buffer_bytes(&text), kind ? kind : HT_KIND_DATA, false,
                                  options, error);
    ht_buffer_free(&text);
    return result;
}
