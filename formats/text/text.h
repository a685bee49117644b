/* BASIC, data and assembler source as text, both ways. */
#ifndef HTTAPE_TEXT_TEXT_H
#define HTTAPE_TEXT_TEXT_H

#include "formats/letters/symbols.h"
#include "formats/text/heading.h"
#include "formats/text/line_reader.h"

/* That can be typed. */
static inline unsigned ht_highest_line_number(ht_machine machine)
{
    return machine == HT_MACHINE_LEVEL1 ? 32767 : 65529;
}

/* Opens a line whose number was lost. */
#define HT_LOST_NUMBER "?????"

/* The letters that a text plainly has; AUTO if nothing speaks against ASCII. */
ht_charset ht_file_guess_charset(const ht_file *file);

static inline bool ht_kind_is_text(ht_kind kind)
{
    return kind == HT_KIND_BASIC || kind == HT_KIND_DATA || kind == HT_KIND_EDTASM;
}

/* ---- Writing ---- */

/* Notes that the text from `text_offset` on shows these bytes of the file. */
void ht_listing_span(ht_listing *listing, size_t text_offset, size_t offset, size_t size);

/* Appends the lines of a file of the given kind. */
void ht_list_lines(const ht_lines *lines, ht_kind kind, ht_dialect dialect, ht_alphabet alphabet,
                   ht_listing *listing);

/* Appends a file as text. Its heading gives only what is needed to read the lines back right. */
ht_result ht_list_text(const ht_file *file, const ht_format_options *options, ht_listing *listing,
                       ht_error *error);
/* Only its lines, one for each of ht_lines_from_file. Returns false when memory runs out. */
bool ht_list_bare(const ht_file *file, const ht_format_options *options, ht_listing *listing);
ht_result ht_list_arrays(const ht_file *file, const ht_format_options *options, ht_listing *listing,
                         ht_error *error);

/* ---- Reading ---- */

/* The lines under one heading. */
typedef struct {
    const ht_format_options *options;
    ht_heading heading;
    ht_machine machine;
    ht_line_reader reader;
    ht_symbols symbols;
    size_t damage_line; /* the first to show damage since a file was last finished, or 0 */
    size_t spelled;     /* symbols so far: escapes can make a short text very long */
    bool is_translated; /* from another machine's program, whose faults are not the text's */
    ht_tape *tape;
} ht_section;

/* Gives the next line of the file itself; false at the next heading or the end. */
bool ht_section_next(ht_section *section, ht_bytes *line);
/* Leaves the line's symbols in section->symbols. */
ht_result ht_section_spell(ht_section *section, ht_bytes line, ht_error *error);
ht_result ht_section_name(const ht_section *section, ht_buffer *name, ht_error *error);
/* Adds `file` to the tape, as damaged if its text was. */
ht_result ht_section_finish(ht_section *section, ht_file *file, ht_error *error);

ht_result ht_read_basic(ht_section *section, ht_error *error);
ht_result ht_read_data(ht_section *section, ht_error *error);
ht_result ht_read_edtasm(ht_section *section, ht_error *error);

/* Reads UTF-8 text. Where it has no heading, it is of `kind`. BASIC drops lacking accents, and with
 * `folds` all kinds do. */
ht_result ht_read_sections(ht_tape *tape, ht_bytes text, ht_kind kind, bool folds,
                           const ht_format_options *options, ht_error *error);

/* Whether the text after a line's number opens as a statement does. */
bool ht_opens_statement(ht_bytes text);

/* The kind that UTF-8 text has by its heading or its lines; UNKNOWN if they do not tell. */
ht_kind ht_text_kind(ht_bytes text);

#endif
