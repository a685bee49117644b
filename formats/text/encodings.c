#include "formats/text/encodings.h"

#include "formats/buffer.h"

#ifndef _WIN32
#include <errno.h>
#include <iconv.h>

ht_result ht_to_utf8(ht_bytes input, const char *encoding, ht_buffer *text)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return HT_ERROR_ARGUMENT;
    char *from = (char *)input.data;
    bool is_valid = true;
    while (input.size && is_valid) {
        char chunk[4096], *to = chunk;
        size_t room = sizeof chunk;
        is_valid = iconv(converter, &from, &input.size, &to, &room) != (size_t)-1 || errno == E2BIG;
        ht_buffer_append(text, chunk, sizeof chunk - room);
    }
    char last[16], *end = last; /* a converter may hold a letter back, in case an accent follows */
    iconv(converter, NULL, NULL, &end, &(size_t){sizeof last});
    ht_buffer_append(text, last, (size_t)(end - last));
    iconv_close(converter);
    return is_valid ? HT_OK : HT_ERROR_INPUT;
}

#else
#include <stdlib.h>
#include <string.h>
#include <windows.h>

#include "formats/names.h"

static bool put_units(const wchar_t *units, int count, ht_buffer *text)
{
    char letter[4];
    int size = WideCharToMultiByte(CP_UTF8, WC_ERR_INVALID_CHARS, units, count, letter,
                                   sizeof letter, NULL, NULL);
    ht_buffer_append(text, letter, (size_t)size);
    return size > 0;
}

static uint32_t unit_at(const uint8_t *bytes, size_t width, bool is_big_endian)
{
    uint32_t unit = 0;
    for (size_t i = 0; i < width; i++)
        unit = unit << 8 | bytes[is_big_endian ? i : width - 1 - i];
    return unit;
}

static ht_result from_wide(ht_bytes input, size_t width, bool is_big_endian, ht_buffer *text)
{
    size_t at = 0;
    for (; at + width <= input.size; at += width) {
        uint32_t code = unit_at(input.data + at, width, is_big_endian);
        wchar_t units[2] = {(wchar_t)code};
        if (code > 0xFFFF) {
            units[0] = (wchar_t)(0xD7C0 + (code >> 10));
            units[1] = (wchar_t)(0xDC00 + (code & 0x3FF));
        } else if (width == 2 && IS_HIGH_SURROGATE(code) && at + 4 <= input.size) {
            at += 2;
            units[1] = (wchar_t)unit_at(input.data + at, 2, is_big_endian);
        }
        if (code > 0x10FFFF || !put_units(units, units[1] ? 2 : 1, text))
            return HT_ERROR_INPUT;
    }
    return at == input.size ? HT_OK : HT_ERROR_INPUT;
}

/* Windows knows a code page by its number, which most names end with. */
static UINT code_page(const char *encoding)
{
    const char *digits = encoding + strcspn(encoding, "0123456789");
    if (strncmp(digits, "8859-", 5) == 0)
        return 28590 + (UINT)strtoul(digits + 5, NULL, 10);
    UINT number = (UINT)strtoul(digits, NULL, 10);
    return ht_name_equals(encoding, "latin1") ? 28591 : number;
}

ht_result ht_to_utf8(ht_bytes input, const char *encoding, ht_buffer *text)
{
    if (strncmp(encoding, "UTF-", 4) == 0 && strlen(encoding) == 8)
        return from_wide(input, encoding[4] == '1' ? 2 : 4, encoding[6] == 'B', text);
    UINT page = code_page(encoding);
    if (ht_name_equals(encoding, "utf-8")) /* had it been that, nothing would be converted */
        return HT_ERROR_INPUT;
    if (page < 437 || !IsValidCodePage(page))
        return HT_ERROR_ARGUMENT;
    for (size_t at = 0; at < input.size; at++) {
        wchar_t unit;
        if (!MultiByteToWideChar(page, MB_ERR_INVALID_CHARS, (const char *)input.data + at, 1,
                                 &unit, 1) ||
            !put_units(&unit, 1, text))
            return HT_ERROR_INPUT;
    }
    return HT_OK;
}
#endif
