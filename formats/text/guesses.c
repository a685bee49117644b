#include "formats/text/guesses.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats/text/text.h"

void ht_put_readings(ht_buffer *text, const ht_guess *guess)
{
    for (size_t i = 0; i < guess->count; i++)
        ht_buffer_printf(text, "%s%s %d %%", i ? ", " : "", guess->readings[i].text,
                         ht_percent(guess->readings[i].chance));
}

/* For each byte of the file, its guess's index plus 1, or 0. */
static size_t *index_guesses(const ht_file *file)
{
    size_t *indices = calloc(file->total + 1, sizeof *indices);
    for (size_t i = 0; indices && i < file->guess_count; i++)
        indices[file->guesses[i].offset] = i + 1;
    return indices;
}

static long number_of(const char *line)
{
    return *line == '?' ? -1 : strtol(line, NULL, 10);
}

static void place_in_line(ht_guess *guess, long line, long column)
{
    guess->line = line;
    guess->column = column;
    snprintf(guess->where, sizeof guess->where,
             line < 0 ? "a line without a number" : "line %ld, column %ld", line, column);
}

static void locate_in_text(ht_file *file, const ht_listing *listing, const size_t *indices)
{
    const char *text = ht_buffer_string(&listing->text), *start = text;
    long column = 1, row = 1;
    size_t done = 0;
    for (const ht_span *span = listing->spans; span && span < listing->spans + listing->span_count;
         span++) {
        for (; done < span->text_offset; done++) {
            row += text[done] == '\n';
            start = text[done] == '\n' ? text + done + 1 : start;
            column = text[done] == '\n' ? 1 : column + ((text[done] & 0xC0) != 0x80);
        }
        for (size_t at = span->offset; at < ht_min(span->offset + span->size, file->total); at++) {
            if (indices[at])
                place_in_line(&file->guesses[indices[at] - 1],
                              file->kind == HT_KIND_DATA ? row : number_of(start), column);
        }
    }
}

static void locate_in_code(ht_file *file, const ht_code *code, const size_t *indices)
{
    for (const ht_segment *s = code->segments; s && s < code->segments + code->count; s++) {
        for (size_t i = 0; i < s->size; i++) {
            ht_guess *guess =
                indices[s->origin + i] ? &file->guesses[indices[s->origin + i] - 1] : NULL;
            if (!guess)
                continue;
            guess->address = (uint16_t)(s->address + i);
            snprintf(guess->where, sizeof guess->where, "%04lXh", guess->address);
        }
    }
}

bool ht_locate_guesses(ht_file *file)
{
    for (ht_guess *g = file->guesses; g && g < file->guesses + file->guess_count; g++) {
        const ht_part *part = ht_file_part_at(file, g->offset);
        const bool is_sum =
            file->has_checksums && part && g->offset + 1 == part->offset + part->size;
        g->line = g->column = g->address = -1;
        snprintf(g->where, sizeof g->where, is_sum ? "the checksum at byte %zu" : "byte %zu",
                 g->offset);
    }
    size_t *indices = index_guesses(file);
    ht_listing listing = {0};
    ht_code code = {0};
    bool done = indices != NULL;
    if (done && ht_kind_is_text(file->kind) &&
        (done = ht_list_bare(file, &(ht_format_options){0}, &listing)))
        locate_in_text(file, &listing, indices);
    else if (done && file->has_checksums && (done = ht_code_from_file(&code, file, NULL) == HT_OK))
        locate_in_code(file, &code, indices);
    ht_listing_free(&listing);
    ht_code_free(&code);
    free(indices);
    return done;
}

/* Returns the first span of the next line. */
static const ht_span *put_note(ht_buffer *text, const ht_file *file, const size_t *indices,
                               const ht_span *span, const ht_span *last, size_t line_end)
{
    size_t open = 0, shown = 0;
    for (; span < last && span->text_offset < line_end; span++) {
        for (size_t at = span->offset; at < ht_min(span->offset + span->size, file->total); at++) {
            if (ht_mark_is_open(&file->marks[at]) && open++ == 0)
                ht_buffer_text(text, HT_CHECK_NOTE);
            if (!indices[at] || open == 0)
                continue;
            ht_buffer_printf(text, "%s column %ld: ", shown++ ? ";" : "",
                             file->guesses[indices[at] - 1].column);
            ht_put_readings(text, &file->guesses[indices[at] - 1]);
        }
    }
    if (open > 0)
        ht_buffer_text(text, shown ? "\n" : " the next line\n");
    return span;
}

void ht_put_checked_lines(ht_buffer *text, const ht_listing *listing, const ht_file *file)
{
    const bool has_notes = file->marks && !ht_status_is_sound(ht_file_status(file));
    size_t *indices = has_notes ? index_guesses(file) : NULL;
    const char *lines = ht_buffer_string(&listing->text);
    const ht_span *span = listing->spans;
    for (size_t at = 0, end = 0; at < listing->text.size; at = end) {
        end = at + strcspn(lines + at, "\n") + 1;
        if (indices && span)
            span = put_note(text, file, indices, span, listing->spans + listing->span_count, end);
        ht_buffer_append(text, lines + at, end - at);
    }
    text->failed |= listing->text.failed || (has_notes && !indices);
    free(indices);
}
