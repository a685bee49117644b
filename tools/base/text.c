#include "tools/base/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "tools/base/system.h"

char *text_vformat(const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    int size = vsnprintf(NULL, 0, format, again);
    va_end(again);
    size_t room = size < 0 ? 1 : (size_t)size + 1;
    char *text = allocate(room, 1);
    vsnprintf(text, room, format, arguments);
    return text;
}

char *text_format(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = text_vformat(format, arguments);
    va_end(arguments);
    return text;
}

size_t text_next(const char *text, uint32_t *character)
{
    static const uint32_t SMALLEST[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t *bytes = (const uint8_t *)text;
    *character = bytes[0] < 0x80 ? bytes[0] : 0xFFFD;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4)
        return 1;
    size_t size = 2U + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
    uint32_t value = bytes[0] & (0x7FU >> size);
    for (size_t i = 1; i < size; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 1;
        value = value << 6 | (bytes[i] & 0x3FU);
    }
    if (value < SMALLEST[size] || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF))
        return 1;
    *character = value;
    return size;
}

bool is_control(uint32_t character)
{
    return character < 0x20 || (character >= 0x7F && character < 0xA0) ||
           (character >= 0x2028 && character <= 0x202E) ||
           (character >= 0x2066 && character <= 0x2069);
}

int text_width(const char *text)
{
    int width = 0;
    for (uint32_t character = 0; *text; width++)
        text += text_next(text, &character);
    return width;
}

const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

struct time_text format_time(double seconds)
{
    struct time_text time;
    long tenths = lround(fmax(seconds, 0) * 10);
    snprintf(time.text, sizeof time.text, "%ld:%02ld.%ld", tenths / 600, tenths / 10 % 60,
             tenths % 10);
    return time;
}

void sheet_open(struct sheet *sheet)
{
    sheet->stream = need(system_open_sheet(&sheet->data, &sheet->size));
}

ht_bytes sheet_bytes(struct sheet *sheet)
{
    bool whole = system_show_sheet(sheet->stream, &sheet->data, &sheet->size);
    return (ht_bytes){need(whole ? sheet->data : NULL), sheet->size};
}

void sheet_close(struct sheet *sheet)
{
    fclose(sheet->stream);
    free(sheet->data);
}

/* FNV-1a. Output folders store these values, so the function must stay as it is. */
uint64_t hash_more(uint64_t hash, ht_bytes bytes)
{
    for (size_t i = 0; i < bytes.size; i++)
        hash = (hash ^ bytes.data[i]) * 0x100000001B3U;
    return hash;
}

uint64_t hash_bytes(ht_bytes bytes)
{
    return hash_more(0xCBF29CE484222325U, bytes);
}
