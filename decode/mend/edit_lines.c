/* The edited text is held against the file's own listing, line by line. Only lines that differ are
 * tokenised, so the rest keep their bytes, whatever damage they hold. */
#include "decode/mend/edit_lines.h"

#include "decode/mend/draft.h"
#include "formats/text/guesses.h"
#include "formats/text/text.h"

#include <stdlib.h>
#include <string.h>

enum {
    STILL_MISSING = 1, /* the byte that stands for a {??} while a line is tokenised */
    RESYNC_REACH = 200,
};

typedef struct {
    ht_bytes text;
    size_t number; /* in its file */
    bool has_note; /* that asks for a check, so it is not vouched for */
} row;

typedef struct {
    row *at;
    size_t count;
    bool has_damage_notes, failed;
} rows;

typedef struct {
    ht_file *draft;
    const ht_format_options *options;
    ht_lines lines; /* of the draft as it was */
    rows old, new;
    ht_charset charset;
    ht_error *error;
} editor;

/* Old rows from one index up to another, and the new ones that stand for them. */
typedef struct {
    size_t old, old_end, new, new_end;
} hunk;

static rows split_rows(ht_bytes text)
{
    rows all = {0};
    ht_line_reader reader = {.text = text};
    bool noted = false;
    for (ht_bytes line; !all.failed && ht_next_line(&reader, &line);) {
        const bool is_check = ht_bytes_start_with(ht_trim(line), HT_CHECK_NOTE);
        noted |= is_check;
        all.has_damage_notes |= ht_is_damage_note(line);
        if (ht_is_heading(line) || ht_is_damage_note(line))
            continue;
        row *grown = ht_array_grow(all.at, all.count, sizeof *grown);
        all.failed = !grown;
        if (grown)
            (all.at = grown)[all.count++] = (row){line, reader.number, noted};
        noted = false;
    }
    return all;
}

/* Editors strip the spaces at the end of a line. */
static bool is_same(const row *a, const row *b)
{
    const ht_bytes x = ht_trim(a->text), y = ht_trim(b->text);
    return x.size == y.size && memcmp(x.data, y.data, x.size) == 0;
}

static bool has_same_number(const row *a, const row *b)
{
    ht_bytes x = a->text, y = b->text;
    const row first = {.text = ht_take_word(&x)}, second = {.text = ht_take_word(&y)};
    return is_same(&first, &second);
}

/* The hunk that ends just before these two rows: a pair of lines if they are alike, or else all up
 * to the nearest pair that is. */
static hunk hunk_before(const editor *e, size_t old, size_t new)
{
    const bool numbered = e->draft->kind != HT_KIND_DATA;
    for (size_t reach = 0; reach < RESYNC_REACH; reach++) {
        for (size_t i = 0; i <= reach; i++) {
            const size_t k = reach - i;
            if (i >= old || k >= new)
                continue;
            const row *a = &e->old.at[old - 1 - i], *b = &e->new.at[new - 1 - k];
            if (is_same(a, b) || (numbered && has_same_number(a, b)))
                return reach ? (hunk){old - i, old, new - k, new}
                             : (hunk){old - 1, old, new - 1, new};
        }
    }
    return (hunk){0, old, 0, new};
}

/* Appends the stored form of one line, with a link of 0 if it has one. */
static ht_result tokenise(const editor *e, const row *line, ht_buffer *bytes)
{
    ht_buffer text = {0};
    ht_buffer_repeat(&text, '\n', line->number - 1); /* so that an error names the right line */
    for (size_t at = 0; at < line->text.size; at++) {
        const bool is_hole = ht_bytes_start_with(ht_bytes_from(line->text, at), "{??");
        ht_buffer_append(&text, is_hole ? (const uint8_t *)"{01" : line->text.data + at,
                         is_hole ? 3 : 1);
        at += is_hole ? 2 : 0;
    }
    ht_tape *tape = ht_tape_create();
    ht_lines lines = {0};
    const ht_format_options quiet = {.charset = e->charset, .machine = e->draft->machine};
    ht_result result = !tape || text.failed
                           ? ht_fail_memory(e->error)
                           : ht_read_sections(tape, ht_buffer_bytes(&text), e->draft->kind, false,
                                              &quiet, e->error);
    if (result == HT_OK && tape && tape->count > 0)
        result = ht_lines_from_file(&lines, tape->files[0], e->error);
    if (result == HT_OK && lines.count != 1)
        result =
            ht_fail(e->error, HT_ERROR_INPUT,
                    ht_bytes_start_with(ht_trim(line->text), "#")
                        ? "line %zu: take this remark out, as the listing will be written again"
                        : "line %zu: give it a number and a statement, or leave it as it was",
                    line->number);
    if (result == HT_OK && lines.lines)
        ht_buffer_append(bytes, lines.bytes.data + lines.lines->at - lines.lines->head,
                         lines.lines->head + lines.lines->size + 1);
    ht_lines_free(&lines);
    ht_tape_destroy(tape);
    ht_buffer_free(&text);
    return result;
}

/* Where an old line starts in the lines' bytes; past the last, where that ends. */
static size_t start_of(const editor *e, size_t index)
{
    const ht_line *line = &e->lines.lines[ht_min(index, e->lines.count - 1)];
    return ht_min(index < e->lines.count ? line->at - line->head : line->at + line->size + 1,
                  e->lines.bytes.size);
}

/* The address of an old line, by the nearest sound link before it, or else after it. */
static unsigned address_of(const editor *e, size_t index)
{
    for (size_t step = 0; step < e->lines.count; step++) {
        const size_t i = step < index ? index - 1 - step : step;
        if (e->lines.lines[i].sound)
            return (unsigned)(ht_u16(e->lines.bytes.data + start_of(e, i)) + start_of(e, index) -
                              start_of(e, i + 1));
    }
    return ht_machine_get(e->draft->machine)->basic_start +
           (unsigned)(start_of(e, index) - start_of(e, 0));
}

static ht_result tokenise_hunk(const editor *e, hunk h, ht_buffer *bytes)
{
    const bool has_links =
        e->draft->kind == HT_KIND_BASIC && e->draft->machine != HT_MACHINE_LEVEL1;
    ht_result result = HT_OK;
    for (size_t i = h.new; i < h.new_end &&result == HT_OK; i++) {
        const size_t at = bytes->size;
        result = tokenise(e, &e->new.at[i], bytes);
        const unsigned link = address_of(e, h.old) + (unsigned)bytes->size;
        for (size_t k = 0; result == HT_OK && has_links && !bytes->failed && k < 2; k++)
            bytes->data[at + k] = (uint8_t)(link >> 8 * k);
    }
    return result == HT_OK ? ht_buffer_result(bytes, e->error) : result;
}

/* What stays open: a {??}, and under a note whatever was not changed. */
static void find_states(const editor *e, hunk h, ht_bytes bytes, uint8_t *states)
{
    bool noted = false, has_holes = false;
    for (size_t i = h.new; i < h.new_end; i++) {
        const row *line = &e->new.at[i];
        noted |= line->has_note;
        for (size_t at = 0; at < line->text.size; at++)
            has_holes |= ht_bytes_start_with(ht_bytes_from(line->text, at), "{??");
    }
    for (size_t i = 0; i < bytes.size; i++)
        states[i] = has_holes && bytes.data[i] == STILL_MISSING && i >= HT_BASIC_LINE_HEAD
                        ? HT_BYTE_MISSING
                    : noted && i >= 2 ? HT_BYTE_DOUBTFUL
                                      : HT_BYTE_READ;
}

/* Where blocks or a header count the bytes, their number cannot change. */
static ht_result place(const editor *e, hunk h, ht_bytes bytes, const uint8_t *states)
{
    const size_t from = start_of(e, h.old), size = start_of(e, h.old_end) - from;
    const size_t line = e->new.count ? e->new.at[ht_min(h.new, e->new.count - 1)].number : 1;
    if (!e->draft->has_checksums) {
        const char *objection = ht_draft_objection(e->draft, from, size, bytes);
        if (objection)
            return ht_fail(e->error, HT_ERROR_INPUT, "line %zu: %s", line, objection);
        return ht_draft_replace(e->draft, from, size, bytes, states) ? HT_OK
                                                                     : ht_fail_memory(e->error);
    }
    if (size != bytes.size)
        return ht_fail(e->error, HT_ERROR_INPUT,
                       "line %zu: the tape has %zu bytes there, and this makes %zu", line, size,
                       bytes.size);
    for (size_t i = 0; i < size; i++) {
        const size_t origin = ht_lines_origin(&e->lines, from + i);
        if (origin < e->draft->total &&
            !ht_draft_replace(e->draft, origin, 1, (ht_bytes){bytes.data + i, 1}, states + i))
            return ht_fail_memory(e->error);
    }
    return HT_OK;
}

static ht_result take_hunk(const editor *e, hunk h)
{
    ht_buffer bytes = {0};
    ht_result result = tokenise_hunk(e, h, &bytes);
    uint8_t *states = calloc(bytes.size + 1, 1);
    if (result == HT_OK && states) {
        find_states(e, h, ht_buffer_bytes(&bytes), states);
        result = place(e, h, ht_buffer_bytes(&bytes), states);
    } else if (result == HT_OK) {
        result = ht_fail_memory(e->error);
    }
    free(states);
    ht_buffer_free(&bytes);
    return result;
}

static bool vouch(ht_file *draft, size_t offset)
{
    return offset >= draft->size || draft->marks[offset].state != HT_BYTE_DOUBTFUL ||
           ht_draft_set(draft, offset, draft->bytes[offset]);
}

static ht_result vouch_for_line(const editor *e, size_t index)
{
    for (size_t at = start_of(e, index); at < start_of(e, index + 1); at++)
        if (!vouch(e->draft, ht_lines_origin(&e->lines, at)))
            return ht_fail_memory(e->error);
    return HT_OK;
}

/* With every note gone, the user also vouches for what no line shows. A lost header holds nothing
 * but the name. */
static bool vouch_for_the_rest(ht_file *draft)
{
    bool done = true;
    for (size_t at = 0; done && at < draft->size; at++)
        done = vouch(draft, at);
    const size_t name = ht_basic_header_size(ht_machine_get(draft->machine)) - 1;
    for (size_t at = 0; done && draft->kind == HT_KIND_BASIC && !draft->has_checksums && at <= name;
         at++)
        if (ht_file_byte_state(draft, at) == HT_BYTE_MISSING && at < draft->total)
            done = ht_draft_set(draft, at, at < name ? HT_BASIC_HEADER : 'A');
    return done;
}

/* From the end, so that no edit moves the bytes of one that is still to come. */
static ht_result take_all(const editor *e)
{
    ht_result result = HT_OK;
    for (size_t old = e->old.count, new = e->new.count; result == HT_OK &&old + new > 0;) {
        hunk h = hunk_before(e, old, new);
        if (h.old_end - h.old == h.new_end - h.new)
            h = (hunk){old - 1, old, new - 1, new};
        if (h.old + 1 != old || h.new + 1 != new || !is_same(&e->old.at[h.old], &e->new.at[h.new]))
            result = take_hunk(e, h);
        else if (!e->new.at[h.new].has_note)
            result = vouch_for_line(e, h.old);
        old = h.old;
        new = h.new;
    }
    return result != HT_OK || e->new.has_damage_notes || vouch_for_the_rest(e->draft)
               ? result
               : ht_fail_memory(e->error);
}

static void take_charset(editor *e, ht_bytes text)
{
    ht_line_reader reader = {.text = text};
    ht_bytes line;
    ht_heading heading = {.kind = e->draft->kind};
    if (ht_next_line(&reader, &line) && ht_is_heading(line))
        (void)ht_heading_read(line, 1, &heading, NULL);
    e->charset = e->options->charset ? e->options->charset : heading.charset;
}

ht_result ht_take_edited_lines(ht_file *draft, ht_bytes text, const ht_format_options *options,
                               ht_error *error)
{
    editor e = {.draft = draft, .options = options, .error = error, .new = split_rows(text)};
    ht_listing listing = {0};
    take_charset(&e, text);
    ht_result result = ht_lines_from_file(&e.lines, draft, error);
    if (result == HT_OK && ht_list_bare(draft, options, &listing))
        e.old = split_rows(ht_buffer_bytes(&listing.text));
    if (result == HT_OK && (e.old.failed || e.new.failed || e.old.count != e.lines.count))
        result = ht_fail_memory(error);
    if (result == HT_OK)
        result = e.old.count > 0 ? take_all(&e)
                                 : ht_fail(error, HT_ERROR_INPUT, "the file has no lines to mend");
    free(e.old.at);
    free(e.new.at);
    ht_listing_free(&listing);
    ht_lines_free(&e.lines);
    return result;
}
