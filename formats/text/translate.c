#include "formats/text/translate.h"

#include <stdio.h>
#include <string.h>

#include "formats/options.h"
#include "formats/text/text.h"
#include "formats/text/tokeniser.h"

/* Warns once of each keyword in `file` that the machine `other` does not know. */
static ht_result warn_of_keywords(const ht_file *file, ht_machine other, bool is_source,
                                  const ht_format_options *options, ht_error *error)
{
    ht_dialect dialect = ht_machine_get(file->machine)->dialect;
    const char *target = ht_machine_get(options->machine)->title;
    bool is_seen[HT_TOKEN_END] = {true}; /* 0 is no keyword */
    ht_lines lines = {0};
    ht_result result = ht_lines_from_file(&lines, file, error);
    for (size_t i = 0; result == HT_OK && i < lines.count; i++) {
        ht_mode mode = HT_MODE_CODE;
        for (ht_bytes rest = ht_lines_text(&lines, i); rest.size;) {
            ht_step step = ht_detokenise_step(dialect, &mode, rest);
            const char *word = ht_keyword(dialect, step.token);
            rest = ht_bytes_from(rest, step.size);
            if (!is_seen[step.token] &&
                !ht_dialect_has_keyword(ht_machine_get(other)->dialect, word))
                ht_warn(options,
                        is_source ? "BASIC line %u: the %s has no %s"
                                  : "BASIC line %u: the %s takes part of a name for its keyword %s",
                        lines.lines[i].number, target,
                        step.token == HT_TOKEN_POWER ? "power sign" : word);
            is_seen[step.token] = true;
        }
    }
    ht_lines_free(&lines);
    return result;
}

/* Level I takes P. for PRINT, and so on; no other BASIC does. */
static void warn_of_short_words(const ht_lines *lines, const ht_format_options *options)
{
    for (size_t i = 0; i < lines->count; i++) {
        ht_bytes text = ht_lines_text(lines, i);
        ht_mode mode = HT_MODE_CODE;
        for (size_t at = 0; at + 1 < text.size; at++) {
            ht_detokenise_step(HT_DIALECT_LEVEL1, &mode, ht_bytes_from(text, at));
            if (ht_bytes_start_with(ht_bytes_from(text, at), "REM") && mode == HT_MODE_CODE)
                break;
            if (mode == HT_MODE_CODE && ht_is_letter(text.data[at]) && text.data[at + 1] == '.') {
                ht_warn(options,
                        "BASIC line %u: the %s has no short words such as P.; spell them out",
                        lines->lines[i].number, ht_machine_get(options->machine)->title);
                break;
            }
        }
    }
}

/* The heading of the source's text would name the source's machine. */
static ht_bytes without_heading(ht_bytes text)
{
    const uint8_t *end = memchr(text.data, '\n', text.size);
    return end && ht_is_heading(text) ? ht_bytes_from(text, (size_t)(end - text.data) + 1) : text;
}

static ht_result retype(ht_tape *tape, const ht_file *file, const ht_format_options *options,
                        ht_error *error)
{
    ht_listing listing = {0};
    ht_buffer text = {0};
    ht_heading heading = {.kind = file->kind};
    snprintf(heading.name, sizeof heading.name, "%s", file->name);
    ht_heading_write(&heading, &text);
    ht_result result = ht_list_text(file, options, &listing, error);
    ht_bytes body = without_heading(ht_buffer_bytes(&listing.text));
    ht_buffer_append(&text, body.data, body.size);
    text.failed |= listing.text.failed;
    if (result == HT_OK)
        result = ht_buffer_result(&text, error);
    if (result == HT_OK)
        result = ht_read_sections(tape, ht_buffer_bytes(&text), file->kind, true, options, error);
    ht_listing_free(&listing);
    ht_buffer_free(&text);
    return result;
}

ht_result ht_translate(ht_tape *tape, const ht_file *file, const ht_format_options *options,
                       ht_error *error)
{
    ht_result result = retype(tape, file, options, error);
    if (result != HT_OK || file->kind != HT_KIND_BASIC)
        return result;
    if (file->machine == HT_MACHINE_LEVEL1) {
        ht_lines lines = {0};
        result = ht_lines_from_file(&lines, file, error);
        warn_of_short_words(&lines, options);
        ht_lines_free(&lines);
    }
    if (result == HT_OK)
        result = warn_of_keywords(file, options->machine, true, options, error);
    if (result == HT_OK)
        result =
            warn_of_keywords(tape->files[tape->count - 1], file->machine, false, options, error);
    return result;
}
