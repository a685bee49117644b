/* Lines as text that reads back to the same bytes.
 *
 * A line is cut into pieces, each a keyword or a character. Then, from right to left, each piece of
 * code goes through the tokeniser with the text that follows it, and becomes an escape if it does
 * not come out as it went in. */
#include <stdlib.h>
#include <string.h>

#include "formats/text/text.h"
#include "formats/text/tokeniser.h"

enum {
    LONGEST_KEYWORD = 7,
    MAX_REPEAT = 9999,
};

typedef struct {
    size_t at; /* in the line's text */
    ht_step step;
    uint32_t character; /* if it is no keyword; 0 if it has no glyph */
    bool is_code, is_escaped;
} piece;

typedef struct {
    const ht_lines *lines;
    ht_kind kind;
    ht_dialect dialect;
    ht_alphabet alphabet;
    ht_listing *listing;
    piece *pieces;      /* room for the longest line */
    ht_symbol *symbols; /* and for its text */
} lister;

void ht_listing_span(ht_listing *listing, size_t text_offset, size_t offset, size_t size)
{
    if (listing->text.failed || offset == HT_NO_ORIGIN)
        return;
    ht_span *spans = ht_array_grow(listing->spans, listing->span_count, sizeof *spans);
    if (!spans) {
        listing->text.failed = true;
        return;
    }
    listing->spans = spans;
    spans[listing->span_count++] =
        (ht_span){text_offset, listing->text.size - text_offset, offset, size};
}

static uint32_t glyph_of(const lister *out, piece *next, ht_bytes rest)
{
    uint8_t code = rest.data[0], codes[2];
    if (code == '\t' && out->kind == HT_KIND_EDTASM)
        return code;
    if (!next->is_code || (out->dialect == HT_DIALECT_PRIMO && code < HT_TOKEN_FIRST))
        return ht_alphabet_glyph(out->alphabet, rest, &next->step.size);
    /* PRINT@ reads better than PRINTÉ. */
    return ht_alphabet_codes(out->alphabet, code, codes) == 1 && ht_is_printable(code) ? code : 0;
}

/* A hole may have taken a quote, or the end of a remark's line. Keywords show what follows it. */
static ht_mode mode_after_hole(ht_mode mode, ht_bytes rest)
{
    size_t quotes = 0, tokens[2] = {0}; /* before an even number of quotes, and an odd one */
    for (size_t i = 0; i < rest.size && rest.data[i]; i++) {
        quotes += rest.data[i] == '"';
        tokens[quotes % 2] += rest.data[i] >= HT_TOKEN_FIRST;
    }
    if (tokens[0] == tokens[1])
        return quotes % 2 && mode != HT_MODE_REMARK ? HT_MODE_STRING : mode;
    return tokens[0] > tokens[1] ? HT_MODE_CODE : HT_MODE_STRING;
}

static size_t cut_pieces(const lister *out, ht_bytes text, bool has_holes)
{
    ht_mode mode = out->kind == HT_KIND_BASIC ? HT_MODE_CODE : HT_MODE_REMARK;
    size_t count = 0;
    for (size_t at = 0; at < text.size; at += out->pieces[count++].step.size) {
        piece *next = &out->pieces[count];
        *next = (piece){.at = at, .is_code = mode == HT_MODE_CODE};
        next->step = ht_detokenise_step(out->dialect, &mode, ht_bytes_from(text, at));
        if (!next->step.token) {
            next->character = glyph_of(out, next, ht_bytes_from(text, at));
            next->is_escaped = !next->character || next->character == '{';
        }
        if (has_holes && text.data[at] == 0)
            mode = mode_after_hole(mode, ht_bytes_from(text, at + 1));
    }
    return count;
}

/* Writes the symbols that a reader will make of the piece just before `end`; returns how many. */
static size_t spell(const lister *out, const piece *next, ht_symbol *end)
{
    const char *word = ht_keyword(out->dialect, next->step.token);
    if (word && !next->is_escaped && next->step.token != HT_TOKEN_POWER) {
        size_t size = strlen(word);
        for (size_t i = 0; i < size; i++)
            (end - size)[i] = (ht_symbol){.code = (uint8_t)word[i]};
        return size;
    }
    bool is_power =
        word || next->character == '^' || next->character == '[' || next->character == U'↑';
    end[-1] = (ht_symbol){.code = next->step.bytes[0], .flags = is_power ? HT_SYMBOL_POWER : 0};
    if (next->is_escaped)
        end[-1].flags = HT_SYMBOL_RAW;
    return 1;
}

static void escape_what_would_change(const lister *out, size_t count)
{
    ht_symbol *end = out->symbols + count * LONGEST_KEYWORD, *first = end;
    while (count-- > 0) {
        piece *next = &out->pieces[count];
        size_t size = spell(out, next, first);
        if (next->is_code && !next->is_escaped) {
            ht_mode mode = HT_MODE_CODE;
            ht_step typed =
                ht_tokenise_step(out->dialect, &mode, first - size, size + (size_t)(end - first));
            next->is_escaped = typed.typed != size || typed.token != next->step.token ||
                               typed.bytes[0] != next->step.bytes[0];
            size = spell(out, next, first);
        }
        first -= size;
    }
}

/* Guards the start of a line against being read as part of its number, as a heading or as blank. */
static void escape_opening(const lister *out, ht_bytes text, size_t count)
{
    size_t spaces = ht_bytes_run(text, ' ');
    if (count == 0 || out->kind == HT_KIND_EDTASM)
        return;
    if (spaces == text.size)
        out->pieces[0].is_escaped = true;
    else if (out->kind == HT_KIND_BASIC
                 ? ht_is_digit(text.data[spaces])
                 : ht_bytes_start_with(ht_bytes_from(text, spaces), HT_HEADING_PREFIX))
        out->pieces[spaces].is_escaped = true;
}

/* A spreadsheet runs a cell that opens with one of these, unless it is a number. */
static void escape_formulas(const lister *out, size_t count)
{
    bool opens_cell = true;
    for (size_t i = 0; i < count && out->kind == HT_KIND_DATA; i++) {
        const uint32_t character = out->pieces[i].character;
        size_t end = i + 1;
        while (opens_cell && end < count && out->pieces[end].character - 1 < '~' &&
               strchr("0123456789.ED+- ", (int)out->pieces[end].character) && character != ' ')
            end++;
        const bool is_number = end > i + 1 &&
                               strchr("0123456789.", (int)out->pieces[i + 1].character) &&
                               (end == count || out->pieces[end].character == ',');
        if (opens_cell && (character == '=' || character == '@' ||
                           ((character == '+' || character == '-') && !is_number)))
            out->pieces[i].is_escaped = true;
        opens_cell = character == ',' || character == ';' ||
                     (opens_cell && (character == ' ' || character == '"'));
    }
}

static void add_span(const lister *out, size_t text_offset, size_t at, size_t size)
{
    ht_listing_span(out->listing, text_offset, ht_lines_origin(out->lines, at), size);
}

/* Returns how many pieces it has written: a run of one escape is written once. */
static size_t put_piece(const lister *out, const ht_line *line, const piece *next, size_t count)
{
    ht_buffer *text = &out->listing->text;
    size_t text_offset = text->size, repeats = 1, size = next->step.size;
    const uint8_t *bytes = out->lines->bytes.data + line->at + next->at;
    if (next->is_escaped) {
        while (size == 1 && repeats < ht_min(count, MAX_REPEAT) && next[repeats].is_escaped &&
               next[repeats].step.size == 1 && bytes[repeats] == bytes[0])
            repeats++;
        for (size_t i = 0; i < size; i++)
            ht_put_escape(text, bytes[i] || line->sound ? bytes[i] : -1, repeats);
    } else if (next->step.token == HT_TOKEN_POWER) {
        bool has_arrow =
            out->alphabet.charset != HT_CHARSET_HT1 && out->alphabet.charset != HT_CHARSET_HT64;
        ht_buffer_utf8(text, has_arrow ? U'↑' : '[');
    } else if (next->step.token) {
        ht_buffer_text(text, ht_keyword(out->dialect, next->step.token));
    } else {
        ht_buffer_utf8(text, next->character);
    }
    add_span(out, text_offset, line->at + next->at, size * repeats);
    return repeats;
}

static void put_number(const lister *out, const ht_line *line)
{
    ht_buffer *text = &out->listing->text;
    size_t text_offset = text->size;
    if (line->number == HT_NO_NUMBER) {
        ht_buffer_text(text, HT_LOST_NUMBER " ");
        return;
    }
    ht_buffer_printf(text, out->kind == HT_KIND_BASIC ? "%u" : "%05u", line->number);
    add_span(out, text_offset, line->at - line->head, line->head);
    if (out->kind == HT_KIND_BASIC && out->dialect != HT_DIALECT_LEVEL1)
        ht_buffer_byte(text, ' ');
}

static void put_line(const lister *out, size_t index)
{
    const ht_line *line = &out->lines->lines[index];
    ht_bytes bytes = ht_lines_text(out->lines, index);
    size_t count = cut_pieces(out, bytes, !line->sound && out->kind == HT_KIND_BASIC);
    escape_opening(out, bytes, count);
    escape_formulas(out, count);
    escape_what_would_change(out, count);

    if (out->kind != HT_KIND_DATA)
        put_number(out, line);
    if (count == 0)
        ht_buffer_text(&out->listing->text, "{}");
    for (size_t i = 0; i < count;)
        i += put_piece(out, line, &out->pieces[i], count - i);
    ht_buffer_byte(&out->listing->text, '\n');
    if (line->at + line->size < out->lines->bytes.size)
        add_span(out, out->listing->text.size - 1, line->at + line->size, 1);
}

void ht_list_lines(const ht_lines *lines, ht_kind kind, ht_dialect dialect, ht_alphabet alphabet,
                   ht_listing *listing)
{
    size_t longest = 1;
    for (size_t i = 0; i < lines->count; i++)
        longest = lines->lines[i].size > longest ? lines->lines[i].size : longest;
    lister out = {lines, kind, dialect, alphabet, listing, NULL, NULL};
    out.pieces = calloc(longest, sizeof *out.pieces);
    out.symbols = calloc(longest * LONGEST_KEYWORD, sizeof *out.symbols);
    listing->text.failed |= !out.pieces || !out.symbols;
    for (size_t i = 0; out.pieces && out.symbols && i < lines->count; i++)
        put_line(&out, i);
    free(out.pieces);
    free(out.symbols);
}
