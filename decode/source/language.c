#include "decode/source/language.h"

#include "formats/text/text.h"
#include "formats/text/tokeniser.h"

#include <stdio.h>
#include <stdlib.h>

static void add_symbol(ht_text *text, const ht_file *file, size_t origin, bool ends)
{
    const bool missing = origin >= file->total || file->marks[origin].state == HT_BYTE_MISSING;
    text->symbols[text->count] = missing ? HT_UNKNOWN_BYTE : file->bytes[origin];
    text->origins[text->count] = origin;
    text->ends[text->count++] = ends;
}

static bool make_room(ht_text *text, size_t count)
{
    text->symbols = calloc(count + 1, sizeof *text->symbols);
    text->origins = calloc(count + 1, sizeof *text->origins);
    text->states = calloc(count + 1, sizeof *text->states);
    text->ends = calloc(count + 1, sizeof *text->ends);
    return text->symbols && text->origins && text->states && text->ends;
}

static bool take_lines(ht_text *text, const ht_file *file)
{
    const ht_lines *lines = &text->lines;
    if (ht_lines_from_file(&text->lines, file, NULL) != HT_OK ||
        !make_room(text, lines->bytes.size + lines->count))
        return false;
    for (const ht_line *line = lines->lines; line && line < lines->lines + lines->count; line++) {
        const size_t end = line->at + line->size;
        for (size_t at = line->at; at <= end && at < lines->bytes.size; at++)
            add_symbol(text, file, ht_lines_origin(lines, at), at == end);
        if (line->number <= UINT16_MAX)
            text->has_line[line->number / 8] |= (uint8_t)(1 << line->number % 8);
    }
    return true;
}

static bool take_code(ht_text *text, const ht_file *file)
{
    ht_code code = {0};
    const bool taken = (!file->has_checksums || ht_code_from_file(&code, file, NULL) == HT_OK) &&
                       make_room(text, file->total);
    for (size_t i = 0; taken && i < code.count; i++)
        for (size_t k = 0; k < code.segments[i].size; k++)
            add_symbol(text, file, code.segments[i].origin + k, false);
    for (size_t at = 0; taken && !file->has_checksums && at < file->size; at++)
        add_symbol(text, file, at, false);
    ht_code_free(&code);
    return taken;
}

static void normalise(float *prior)
{
    float total = 1e-9F;
    for (int byte = 0; byte < HT_UNKNOWN_BYTE; byte++)
        total += prior[byte];
    for (int byte = 0; byte < HT_UNKNOWN_BYTE; byte++)
        prior[byte] /= total;
}

ht_text *ht_text_of(const ht_file *file)
{
    ht_text *text = calloc(1, sizeof *text);
    if (!text)
        return NULL;
    text->kind = file->kind;
    text->dialect = ht_machine_get(file->machine)->dialect;
    const bool has_lines = ht_kind_is_text(file->kind);
    if (!(has_lines ? take_lines(text, file) : take_code(text, file))) {
        ht_text_destroy(text);
        return NULL;
    }
    (has_lines ? ht_learn_basic : ht_learn_z80)(text);
    for (int state = 0; state < HT_STATES; state++)
        normalise(text->prior[state]);
    for (int at = 0; at < text->count; at++)
        text->states[at + 1] = ht_state_after(text, at, text->states[at]);
    return text;
}

void ht_text_destroy(ht_text *text)
{
    if (!text)
        return;
    ht_lines_free(&text->lines);
    free(text->symbols);
    free(text->origins);
    free(text->states);
    free(text->ends);
    free(text);
}

void ht_text_spell(const ht_text *text, int at, uint8_t byte, ht_alternative *reading)
{
    const bool is_text = at >= 0 && ht_kind_is_text(text->kind);
    const bool is_code =
        is_text && text->kind == HT_KIND_BASIC && ht_basic_state_is_code(text->states[at]);
    const char *word = is_code ? ht_keyword(text->dialect, byte) : NULL;
    size_t size = 1;
    const uint32_t glyph = is_text && !is_code && byte >= 0x80
                               ? ht_alphabet_glyph(ht_alphabet_of(text->dialect, HT_CHARSET_AUTO),
                                                   (ht_bytes){&byte, 1}, &size)
                               : 0;
    ht_buffer utf8 = {0};
    if (glyph) {
        ht_buffer_utf8(&utf8, glyph);
        word = ht_buffer_string(&utf8);
    }
    if (is_text && (word || byte == ' '))
        snprintf(reading->text, sizeof reading->text, "%s", word ? word : "space");
    else
        snprintf(reading->text, sizeof reading->text,
                 !is_text                ? "%02X"
                 : ht_is_printable(byte) ? "%c"
                                         : "{%02X}",
                 byte);
    reading->value = byte;
    ht_buffer_free(&utf8);
}
