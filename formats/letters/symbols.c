#include "formats/letters/symbols.h"

#include <stdlib.h>
#include <string.h>

#include "formats/model.h"
#include "formats/names.h"
#include "formats/options.h"

enum {
    MAX_SYMBOLS = 0x10000, /* a line cannot be longer than memory */
    BAD_CHARACTER = 0xFFFD,
};

/* What word processors and web pages put for the characters of a keyboard. */
static const struct {
    uint32_t character, stands_for;
} LOOKALIKES[] = {
    {U'“', '"'},
    {U'”', '"'},
    {U'„', '"'},
    {U'‘', '\''},
    {U'’', '\''},
    {U'´', '\''},
    {U'–', '-'},
    {U'—', '-'},
    {U'−', '-'},
    {U'‑', '-'},
    {0x00A0, ' '},
    {0x2009, ' '},
    {0x202F, ' '},
    {0x2007, ' '},
    {0x3000, ' '},
    {U'⬆', U'↑'},
    {U'µ', U'μ'},
    {0x2126, U'Ω'},
    /* Hungarian that has passed through Latin-1. */
    {U'õ', U'ő'},
    {U'Õ', U'Ő'},
    {U'û', U'ű'},
    {U'Û', U'Ű'},
    {U'ô', U'ő'},
    {U'Ô', U'Ő'},
};

uint32_t ht_utf8_next(ht_bytes text, size_t *at)
{
    static const uint32_t LOWEST[] = {0, 0x80, 0x800, 0x10000};
    uint8_t lead = text.data[(*at)++];
    if (lead < 0x80)
        return lead;
    size_t more = (size_t)(lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);
    if (more == 0 || lead > 0xF4 || *at + more > text.size)
        return BAD_CHARACTER;
    uint32_t character = lead & (0x3FU >> more);
    for (size_t i = 0; i < more; i++) {
        if ((text.data[*at + i] & 0xC0) != 0x80)
            return BAD_CHARACTER;
        character = character << 6 | (text.data[*at + i] & 0x3FU);
    }
    if (character < LOWEST[more] || character > 0x10FFFF || (character & ~0x7FFU) == 0xD800)
        return BAD_CHARACTER;
    *at += more;
    return character;
}

void ht_put_escape(ht_buffer *output, int code, size_t count)
{
    if (code < 0)
        ht_buffer_text(output, "{??");
    else
        ht_buffer_printf(output, "{%02X", (unsigned)code);
    if (count > 1)
        ht_buffer_printf(output, "*%zu", count);
    ht_buffer_byte(output, '}');
}

/* Returns the size of the escape that `text` opens with, or 0. */
static size_t read_escape(ht_bytes text, ht_symbol *symbol, size_t *count)
{
    *count = 1;
    symbol->flags = HT_SYMBOL_RAW;
    if (ht_bytes_start_with(text, "{}")) {
        symbol->flags |= HT_SYMBOL_NOTHING;
        return 2;
    }
    if (text.size < 4 || text.data[0] != '{')
        return 0;
    int high = ht_hex_value(text.data[1]), low = ht_hex_value(text.data[2]);
    if (ht_bytes_start_with(text, "{??"))
        symbol->flags |= HT_SYMBOL_MISSING;
    else if (high >= 0 && low >= 0)
        symbol->code = (uint8_t)(high << 4 | low);
    else
        return 0;

    size_t at = 3;
    if (text.data[at] == '*')
        for (*count = 0, at++; at < text.size && ht_is_digit(text.data[at]); at++)
            *count = ht_min(10 * *count + text.data[at] - '0', MAX_SYMBOLS + 1);
    return *count && at < text.size && text.data[at] == '}' ? at + 1 : 0;
}

static ht_result fail_at(const ht_symbols *symbols, uint32_t column, const char *cause,
                         ht_error *error)
{
    if (!symbols->line)
        return ht_fail(error, HT_ERROR_ARGUMENT, "the name: %s", cause);
    return ht_fail(error, HT_ERROR_INPUT, "line %zu, column %u: %s", symbols->line,
                   (unsigned)column, cause);
}

static ht_result add(ht_symbols *symbols, ht_symbol symbol, size_t count, ht_error *error)
{
    if (symbols->count + count > MAX_SYMBOLS)
        return fail_at(symbols, symbol.column, "the line is longer than any memory", error);
    if (symbols->count + count > symbols->capacity) {
        size_t capacity = 2 * (symbols->count + count) + 256;
        ht_symbol *grown = realloc(symbols->symbols, capacity * sizeof *grown);
        if (!grown)
            return ht_fail_memory(error);
        symbols->symbols = grown;
        symbols->capacity = capacity;
    }
    while (count--)
        symbols->symbols[symbols->count++] = symbol;
    symbols->has_missing |= (symbol.flags & HT_SYMBOL_MISSING) != 0;
    return HT_OK;
}

static ht_result fail_lacking(const ht_symbols *symbols, uint32_t character, uint32_t column,
                              ht_error *error)
{
    ht_buffer cause = {0};
    ht_charset charset = symbols->alphabet.charset;
    if (character < 0xA0) {
        ht_buffer_printf(&cause, "a control code; write {%02X} if it is meant",
                         (unsigned)character);
    } else {
        ht_buffer_text(&cause, "the machine has no \"");
        ht_buffer_utf8(&cause, character);
        ht_buffer_printf(&cause, "\" (U+%04X)", (unsigned)character);
    }
    if (ht_plainer_letter(character)) {
        ht_buffer_text(&cause, "; write \"");
        ht_buffer_utf8(&cause, ht_plainer_letter(character));
        ht_buffer_text(&cause, "\" instead");
        if (symbols->alphabet.has_graphics && charset != HT_CHARSET_PRIMO)
            ht_buffer_text(&cause, ", or use --charset ht64 for the HT-1080Z/64");
    }
    ht_result result = cause.failed ? ht_fail_memory(error)
                                    : fail_at(symbols, column, ht_buffer_string(&cause), error);
    ht_buffer_free(&cause);
    return result;
}

static ht_result add_character(ht_symbols *symbols, uint32_t character, uint32_t column,
                               ht_error *error)
{
    ht_symbol symbol = {.column = column};
    if (character == U'…') {
        symbol.code = '.';
        return add(symbols, symbol, 3, error);
    }
    if (character == '\n' || character == '\t') {
        symbol.code = character == '\t' && !symbols->keeps_tabs ? ' ' : (uint8_t)character;
        return add(symbols, symbol, 1, error);
    }
    if (character == '^' || character == '[' || character == U'↑')
        symbol.flags = HT_SYMBOL_POWER;
    if (ht_plainer_letter(character))
        symbol.flags = HT_SYMBOL_ACCENT;

    uint8_t codes[2];
    size_t count = ht_alphabet_codes(symbols->alphabet, character, codes);
    while (!count && symbols->folding && ht_plainer_letter(character)) {
        if (!symbols->has_folded)
            ht_warn(symbols->folding, "letters that the machine lacks have lost their accents");
        symbols->has_folded = true;
        character = ht_plainer_letter(character);
        count = ht_alphabet_codes(symbols->alphabet, character, codes);
    }
    ht_result result = count ? HT_OK : fail_lacking(symbols, character, column, error);
    for (size_t i = 0; i < count && result == HT_OK; i++) {
        symbol.code = codes[i];
        symbol.flags = count > 1 ? HT_SYMBOL_RAW | (symbol.flags & HT_SYMBOL_ACCENT) : symbol.flags;
        result = add(symbols, symbol, 1, error);
    }
    return result;
}

/* The next character, with a combining accent joined to it. */
static uint32_t next_composed(ht_bytes text, size_t *at)
{
    uint32_t character = ht_utf8_next(text, at);
    size_t after = *at;
    if (after < text.size && text.data[after] >= 0x80) {
        uint32_t accented = ht_accented_letter(character, ht_utf8_next(text, &after));
        if (accented) {
            *at = after;
            return accented;
        }
    }
    return character;
}

static uint32_t keyboard_character(uint32_t character)
{
    for (size_t i = 0; character > '~' && i < HT_COUNT(LOOKALIKES); i++)
        if (LOOKALIKES[i].character == character)
            return LOOKALIKES[i].stands_for;
    return character;
}

static bool is_invisible(uint32_t character)
{
    return character == 0xFEFF || character == 0x200B || character == 0xAD || character == 0xFE0F;
}

ht_result ht_symbols_read(ht_symbols *symbols, ht_bytes text, ht_error *error)
{
    ht_result result = HT_OK;
    uint32_t column = 1, opening_quote = 0, inner_quote = 0;
    symbols->count = 0;
    for (size_t at = 0, count; at < text.size && result == HT_OK;) {
        ht_symbol symbol = {.column = column};
        size_t size = read_escape(ht_bytes_from(text, at), &symbol, &count);
        if (size) {
            result = add(symbols, symbol, count, error);
            at += size;
            column += (uint32_t)size;
            continue;
        }
        uint32_t typed = next_composed(text, &at), character = keyboard_character(typed);
        if (character == '"') {
            /* A curly pair within straight quotes is meant as text, but would end the string. */
            if (opening_quote == '"' && typed != '"' && inner_quote)
                return fail_at(symbols, inner_quote, "a string cannot hold quotation marks", error);
            inner_quote = opening_quote == '"' && typed != '"' && at < text.size &&
                                  memchr(text.data + at, '"', text.size - at)
                              ? column
                              : 0;
            if (!inner_quote)
                opening_quote = opening_quote ? 0 : typed;
        }
        if (!is_invisible(character))
            result = add_character(symbols, character, column++, error);
    }
    return result;
}

void ht_symbols_append_codes(const ht_symbols *symbols, size_t from, ht_buffer *output)
{
    for (size_t i = from; i < symbols->count; i++)
        if (!(symbols->symbols[i].flags & HT_SYMBOL_NOTHING))
            ht_buffer_byte(output, symbols->symbols[i].code);
}

void ht_symbols_free(ht_symbols *symbols)
{
    free(symbols->symbols);
    symbols->symbols = NULL;
    symbols->count = symbols->capacity = 0;
}

void ht_name_to_text(ht_bytes name, ht_dialect dialect, ht_buffer *text)
{
    ht_alphabet alphabet = ht_alphabet_of(dialect, HT_CHARSET_AUTO);
    while (name.size && (name.data[name.size - 1] == ' ' || name.data[name.size - 1] == 0))
        name.size--;
    for (size_t at = 0, size; at < name.size; at += size) {
        uint32_t character = ht_alphabet_glyph(alphabet, ht_bytes_from(name, at), &size);
        if (character && character != '{')
            ht_buffer_utf8(text, character);
        else
            ht_put_escape(text, name.data[at], 1);
    }
}

ht_result ht_name_from_text(const char *text, ht_dialect dialect, ht_buffer *name, ht_error *error)
{
    const ht_format_options silent = {0};
    ht_symbols symbols = {.alphabet = ht_alphabet_of(dialect, HT_CHARSET_AUTO), .folding = &silent};
    ht_result result =
        ht_symbols_read(&symbols, (ht_bytes){(const uint8_t *)text, strlen(text)}, error);
    ht_symbols_append_codes(&symbols, 0, name);
    ht_symbols_free(&symbols);
    return result == HT_OK ? ht_buffer_result(name, error) : result;
}
