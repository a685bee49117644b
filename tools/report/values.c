#include "tools/report/parts.h"

#include <string.h>

/* With no `<` in it, a text cannot end the element that the JSON stands in. */
void report_put_text(FILE *page, const char *text, size_t size)
{
    putc('"', page);
    for (const char *end = text + size; text < end; text++) {
        if (*text == '\n')
            fputs("\\n", page);
        else if (*text == '"' || *text == '\\')
            fprintf(page, "\\%c", *text);
        else if ((unsigned char)*text < ' ' || *text == '<')
            fprintf(page, "\\u%04x", (unsigned)*text);
        else
            putc(*text, page);
    }
    putc('"', page);
}

void report_put_string(FILE *page, const char *text)
{
    report_put_text(page, text, strlen(text));
}

/* Without the padding, which browsers do not need. */
void report_put_base64(FILE *page, const uint8_t *bytes, size_t size)
{
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    putc('"', page);
    for (size_t bit = 0; bit < 8 * size; bit += 6) {
        size_t at = bit / 8;
        unsigned pair = (unsigned)bytes[at] << 8 | (at + 1 < size ? bytes[at + 1] : 0U);
        putc(DIGITS[pair >> (10 - bit % 8) & 63], page);
    }
    putc('"', page);
}
