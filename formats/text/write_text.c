/* Files as text: the choice of charset, the heading, the notes and the lines. */
#include <stdio.h>
#include <string.h>

#include "formats/containers.h"
#include "formats/text/guesses.h"
#include "formats/text/text.h"
#include "formats/text/tokeniser.h"

typedef struct {
    const ht_file *file;
    ht_dialect dialect;
    ht_lines lines;
    ht_alphabet alphabet;
} source;

bool ht_file_is_text(const ht_file *file)
{
    enum {
        SHORTEST = 16
    };
    size_t letters = 0;
    for (size_t i = 0; file->kind == HT_KIND_UNKNOWN && !file->has_checksums && i < file->size; i++)
        letters += ht_is_printable(file->bytes[i]) || file->bytes[i] == '\r';
    return ht_kind_is_text(file->kind) || (letters >= SHORTEST && 4 * letters >= 3 * file->size);
}

/* A record of unknown kind is written as data is, with its lines joined. */
static ht_kind written_kind(const ht_file *file)
{
    return file->kind == HT_KIND_UNKNOWN ? HT_KIND_DATA : file->kind;
}

static void vote_on_program_line(ht_charset_votes *votes, ht_dialect dialect, ht_bytes text)
{
    ht_mode mode = HT_MODE_CODE;
    for (size_t at = 0, prose = 0; at < text.size;) {
        bool was_code = mode == HT_MODE_CODE;
        at += ht_detokenise_step(dialect, &mode, ht_bytes_from(text, at)).size;
        if (was_code)
            prose = at;
        else if (mode == HT_MODE_CODE || at == text.size)
            ht_charset_vote(votes, (ht_bytes){text.data + prose, at - prose});
    }
}

static ht_charset guess_charset(const source *from)
{
    ht_charset_votes votes = {0};
    for (size_t i = 0; i < from->lines.count; i++)
        if (from->file->kind == HT_KIND_BASIC)
            vote_on_program_line(&votes, from->dialect, ht_lines_text(&from->lines, i));
        else
            ht_charset_vote(&votes, ht_lines_text(&from->lines, i));
    return ht_charset_elect(&votes);
}

static ht_result open_source(source *from, const ht_file *file, const ht_format_options *options,
                             ht_error *error)
{
    *from = (source){.file = file, .dialect = ht_machine_get(file->machine)->dialect};
    ht_result result = ht_lines_from_file(&from->lines, file, error);
    if (result == HT_OK)
        from->alphabet = ht_alphabet_of(from->dialect,
                                        options->charset ? options->charset : guess_charset(from));
    return result;
}

ht_charset ht_file_guess_charset(const ht_file *file)
{
    source from;
    const bool opens = open_source(&from, file, &(ht_format_options){0}, NULL) == HT_OK;
    const ht_charset charset = opens ? from.alphabet.charset : HT_CHARSET_AUTO;
    ht_lines_free(&from.lines);
    return charset;
}

static bool could_be_typed(const ht_lines *lines, unsigned highest)
{
    long last = -1;
    for (size_t i = 0; i < lines->count; i++) {
        unsigned number = lines->lines[i].number;
        if (number == HT_NO_NUMBER)
            continue;
        if ((long)number <= last || number > highest)
            return false;
        last = (long)number;
    }
    return true;
}

/* What the lines cannot be read back without. */
static ht_heading needed_heading(const source *from)
{
    ht_heading heading = {.kind = written_kind(from->file),
                          .is_joined = from->file->kind == HT_KIND_UNKNOWN};
    ht_charset charset = from->alphabet.charset;
    if (from->dialect != HT_DIALECT_LEVEL2)
        heading.machine = from->file->machine;
    else if (charset == HT_CHARSET_HT64 || charset == HT_CHARSET_PRIMO)
        heading.charset = charset;
    if (heading.kind != HT_KIND_DATA)
        heading.keeps_order =
            !could_be_typed(&from->lines, heading.kind == HT_KIND_BASIC
                                              ? ht_highest_line_number(from->file->machine)
                                              : HT_NO_NUMBER);
    return heading;
}

/* The address that the links give the first line; 0 if none tells. */
static unsigned linked_start(const source *from)
{
    const ht_lines *lines = &from->lines;
    size_t header = ht_basic_header_size(ht_machine_get(from->file->machine));
    for (size_t i = 0; i < lines->count; i++) {
        const ht_line *line = &lines->lines[i];
        if (line->sound && line->head == HT_BASIC_LINE_HEAD)
            return (uint16_t)(ht_u16(lines->bytes.data + line->at - line->head) + header -
                              (line->at + line->size + 1));
    }
    return 0;
}

/* That, and what else brings back the very same file. */
static ht_heading full_heading(const source *from)
{
    const ht_file *file = from->file;
    const ht_machine_info *machine = ht_machine_get(file->machine);
    ht_heading heading = needed_heading(from);
    if (file->machine != HT_MACHINE_HT)
        heading.machine = file->machine;
    snprintf(heading.name, sizeof heading.name, "%s", file->name);
    if (file->kind == HT_KIND_BASIC && linked_start(from) != machine->basic_start)
        heading.start = linked_start(from);
    if (file->name_size == 1 && file->machine != HT_MACHINE_PRIMO && strcmp(file->name, "A") == 0)
        heading.name[0] = '\0';
    else if (file->name_size && !*file->name && ht_status_is_sound(ht_file_status(file)))
        snprintf(heading.name, sizeof heading.name, "{%02X}", file->bytes[file->name_offset]);
    return heading;
}

static void put_body(const source *from, ht_listing *listing)
{
    ht_write_damage_notes(from->file, HT_HEADING_PREFIX, true, &listing->text);
    ht_list_lines(&from->lines, written_kind(from->file), from->dialect, from->alphabet, listing);
}

static void put_body_to_mend(const source *from, ht_buffer *text)
{
    ht_listing lines = {0};
    ht_write_damage_notes(from->file, HT_HEADING_PREFIX, false, text);
    if (from->file->marks && !ht_status_is_sound(ht_file_status(from->file)))
        ht_buffer_printf(text,
                         HT_HEADING_PREFIX " %s: correct the line under each \"check\", delete "
                                           "its note, and at last this one\n",
                         ht_status_name(ht_file_status(from->file)));
    ht_list_lines(&from->lines, written_kind(from->file), from->dialect, from->alphabet, &lines);
    ht_put_checked_lines(text, &lines, from->file);
    ht_listing_free(&lines);
}

bool ht_list_bare(const ht_file *file, const ht_format_options *options, ht_listing *listing)
{
    source from;
    const bool opened = open_source(&from, file, options, NULL) == HT_OK;
    if (opened)
        ht_list_lines(&from.lines, written_kind(file), from.dialect, from.alphabet, listing);
    ht_lines_free(&from.lines);
    return opened && !listing->text.failed;
}

static void warn_of_other_blocks(const ht_file *file, const ht_format_options *options)
{
    for (size_t i = 0; file->machine == HT_MACHINE_PRIMO && i < file->part_count; i++) {
        uint8_t type = file->bytes[file->parts[i].offset];
        if (file->parts[i].sound && (type == HT_PRIMO_CODE || type == HT_PRIMO_SCREEN)) {
            ht_warn(options, "the file also holds machine code or a screen, which text leaves out");
            return;
        }
    }
}

ht_result ht_list_text(const ht_file *file, const ht_format_options *options, ht_listing *listing,
                       ht_error *error)
{
    source from;
    ht_result result = open_source(&from, file, options, error);
    if (result == HT_OK) {
        ht_heading heading = needed_heading(&from);
        if (!ht_heading_is_plain(&heading))
            ht_heading_write(&heading, &listing->text);
        put_body(&from, listing);
        warn_of_other_blocks(file, options);
    }
    ht_lines_free(&from.lines);
    return result;
}

/* Data records run on under one heading, as each is a file. The PRIMO's are not. */
static bool runs_on(const ht_heading *last, const ht_heading *next)
{
    return last->kind == HT_KIND_DATA && next->kind == HT_KIND_DATA &&
           last->machine == next->machine && last->charset == next->charset &&
           next->machine != HT_MACHINE_PRIMO && !last->is_joined && !next->is_joined;
}

static ht_result check_kinds(const ht_tape *tape, ht_format format, ht_error *error)
{
    for (size_t i = 0; i < tape->count; i++) {
        ht_kind kind = written_kind(tape->files[i]);
        if (!ht_file_is_text(tape->files[i]) ||
            (format != HT_FORMAT_TEXT && format != ht_text_format(kind)))
            return ht_refuse_kind(tape, i, format, error);
    }
    return HT_OK;
}

static bool is_taken_for(ht_bytes text, ht_kind kind)
{
    return ht_format_detect(text, &(ht_format_options){.path = ".txt"}) == ht_text_format(kind);
}

ht_result ht_text_write(const ht_tape *tape, const ht_format_options *options, ht_buffer *output,
                        ht_error *error)
{
    ht_result result = check_kinds(tape, options->format, error);
    ht_listing body = {0};
    ht_heading first = {0}, last = {0};
    bool has_sections = false;
    for (size_t i = 0; i < tape->count && result == HT_OK; i++) {
        source from;
        result = open_source(&from, tape->files[i], options, error);
        if (result == HT_OK) {
            ht_heading heading = full_heading(&from);
            if (i == 0) {
                first = heading;
            } else if (!runs_on(&last, &heading)) {
                ht_heading_write(&heading, &body.text);
                has_sections = true;
            }
            last = heading;
            put_body_to_mend(&from, &body.text);
            warn_of_other_blocks(from.file, options);
        }
        ht_lines_free(&from.lines);
    }
    if (result == HT_OK && (has_sections || !ht_heading_is_plain(&first) ||
                            !is_taken_for(ht_buffer_bytes(&body.text), first.kind)))
        ht_heading_write(&first, output);
    ht_buffer_append(output, body.text.data, body.text.size);
    output->failed |= body.text.failed;
    ht_listing_free(&body);
    return result;
}
