#include "formats/text/unicode.h"

#include <string.h>

#include "formats/letters/symbols.h"
#include "formats/model.h"
#include "formats/names.h"
#include "formats/options.h"
#include "formats/text/encodings.h"

enum {
    CONTROL_Z = 0x1A,
    SHORTEST_TEXT = 7, /* signatures of binary files hold a line's end and Ctrl-Z too */
};

/* The code pages that Hungarian text comes in, with their codes for its letters and for the marks
 * that word processors add. Latin-2 has the letters where Windows-1250 has them. */
static const struct {
    const char *name, *usual;
} CODE_PAGES[] = {
    {"windows-1250", "\xE1\xE9\xED\xF3\xF6\xF5\xFA\xFC\xFB\xC1\xC9\xCD\xD3\xD6\xD5\xDA\xDC\xDB"
                     "\x84\x85\x91\x92\x93\x94\x96\x97\xA0"},
    {"cp852", "\xA0\x82\xA1\xA2\x94\x8B\xA3\x81\xFB\xB5\x90\xD6\xE0\x99\x8A\xE9\x9A\xEB\xDB"},
};

/* The name of a UTF-16 or UTF-32 encoding, or NULL. Without a mark, ASCII's zero halves tell. */
static const char *wide_encoding(ht_bytes input)
{
    if (input.size >= 4 && memcmp(input.data, "\xFF\xFE\0\0", 4) == 0)
        return "UTF-32LE";
    if (input.size >= 4 && memcmp(input.data, "\0\0\xFE\xFF", 4) == 0)
        return "UTF-32BE";
    size_t pairs = ht_min(input.size / 2, 256), little = 0, big = 0;
    for (size_t i = 0; i < pairs; i++) {
        little += input.data[2 * i] && !input.data[2 * i + 1];
        big += !input.data[2 * i] && input.data[2 * i + 1];
    }
    if (ht_bytes_start_with(input, "\xFF\xFE") || 4 * little > 3 * pairs)
        return "UTF-16LE";
    return ht_bytes_start_with(input, "\xFE\xFF") || 4 * big > 3 * pairs ? "UTF-16BE" : NULL;
}

/* Ctrl-Z after a line ends a text, and what follows is left over on the disk. */
static ht_bytes without_filler(ht_bytes text)
{
    for (size_t at = SHORTEST_TEXT; at < text.size; at++)
        if (text.data[at] == CONTROL_Z && (text.data[at - 1] == '\n' || text.data[at - 1] == '\r'))
            text.size = at;
    for (size_t at = text.size; at > 0; at--) {
        uint8_t last = text.data[at - 1];
        if (last == CONTROL_Z || last == 0)
            text.size = at - 1;
        else if (last != '\r' && last != '\n')
            break;
    }
    return text;
}

/* The offset of the first byte that is not UTF-8, or the size. */
static size_t utf8_extent(ht_bytes text)
{
    for (size_t at = 0; at < text.size;) {
        size_t from = at;
        if (ht_utf8_next(text, &at) >= 0x80 && at == from + 1)
            return from;
    }
    return text.size;
}

static size_t line_of(ht_bytes text, size_t offset)
{
    size_t line = 1;
    for (size_t i = 0; i < offset; i++)
        line += text.data[i] == '\r' || (text.data[i] == '\n' && (!i || text.data[i - 1] != '\r'));
    return line;
}

static ht_result convert(ht_bytes input, const char *encoding, ht_buffer *text, ht_error *error)
{
    ht_result result = ht_to_utf8(input, encoding, text);
    if (result == HT_ERROR_ARGUMENT)
        return ht_fail(error, result,
                       "unknown encoding \"%.40s\"; try windows-1250, latin2, cp852 or raw",
                       encoding);
    if (result == HT_OK)
        return HT_OK;
    return ht_fail(error, result, "line %zu: this is not %.40s text",
                   line_of(ht_buffer_bytes(text), text->size), encoding);
}

static void escape_high_bytes(ht_bytes input, ht_buffer *text)
{
    for (size_t i = 0; i < input.size; i++)
        if (input.data[i] > '~')
            ht_put_escape(text, input.data[i], 1);
        else
            ht_buffer_byte(text, input.data[i]);
}

/* The one code page in which every byte above 7Fh is a usual one, or NULL. */
static const char *guess_code_page(ht_bytes input)
{
    const char *guess = NULL;
    for (size_t page = 0; page < HT_COUNT(CODE_PAGES); page++) {
        bool fits = true;
        for (size_t i = 0; i < input.size && fits; i++)
            fits = input.data[i] < 0x80 || strchr(CODE_PAGES[page].usual, input.data[i]);
        if (fits && guess)
            return NULL;
        guess = fits ? CODE_PAGES[page].name : guess;
    }
    return guess;
}

static ht_result decode_narrow(ht_bytes input, const ht_format_options *options, ht_buffer *text,
                               ht_error *error)
{
    size_t extent = utf8_extent(input);
    if (extent == input.size) {
        ht_buffer_append(text, input.data, input.size);
        return HT_OK;
    }
    const char *encoding = options->encoding ? options->encoding : guess_code_page(input);
    if (!encoding)
        return ht_fail(
            error, HT_ERROR_ARGUMENT,
            "line %zu: byte %02X is not UTF-8, and the text does not show its code page; "
            "give --encoding windows-1250, latin2 or cp852, or raw for the machine's own "
            "codes",
            line_of(input, extent), input.data[extent]);
    if (!options->encoding)
        ht_warn(options, "the text is not UTF-8; its letters show it to be %s", encoding);
    if (!ht_name_equals(encoding, HT_ENCODING_RAW))
        return convert(input, ht_name_equals(encoding, "latin2") ? "ISO-8859-2" : encoding, text,
                       error);
    escape_high_bytes(input, text);
    return HT_OK;
}

ht_result ht_text_decode(ht_bytes input, const ht_format_options *options, ht_buffer *text,
                         ht_error *error)
{
    static const char MARK[] = "\xEF\xBB\xBF";
    const char *wide = wide_encoding(input);
    if (wide && input.size % 2 && input.data[input.size - 1] == CONTROL_Z)
        input.size--;
    ht_buffer whole = {0};
    ht_result result = wide ? convert(input, wide, &whole, error)
                            : decode_narrow(without_filler(input), options, &whole, error);
    ht_bytes kept = without_filler(ht_buffer_bytes(&whole));
    while (ht_bytes_start_with(kept, MARK))
        kept = ht_bytes_from(kept, strlen(MARK));
    ht_buffer_append(text, kept.data, kept.size);
    text->failed |= whole.failed;
    ht_buffer_free(&whole);
    return result == HT_OK ? ht_buffer_result(text, error) : result;
}

bool ht_looks_like_text(ht_bytes input)
{
    ht_buffer narrowed = {0};
    const char *wide = wide_encoding(input);
    if (wide) {
        input.size = ht_min(input.size, 4096);
        convert(input, wide, &narrowed, NULL); /* what comes before a flaw is enough to judge */
        input = ht_buffer_bytes(&narrowed);
    }
    input = without_filler(input);
    size_t plain = 0, controls = 0;
    for (size_t i = 0; i < input.size; i++) {
        uint8_t byte = input.data[i];
        plain += ht_is_printable(byte);
        controls += byte == 0 ? input.size : byte < ' ' && !strchr("\t\n\f\r", byte);
    }
    bool is_text = plain > 0 && controls <= 1 + input.size / 64 && 4 * controls < input.size &&
                   (2 * plain >= input.size || utf8_extent(input) == input.size);
    ht_buffer_free(&narrowed);
    return is_text;
}
