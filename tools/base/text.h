/* Making and measuring strings. */
#ifndef HTTAPE_TOOLS_TEXT_H
#define HTTAPE_TOOLS_TEXT_H

#include <stdarg.h>
#include <stdio.h>

#include "formats/formats.h"
#include "tools/base/memory.h"

#define PRINTF_LIKE(index) __attribute__((format(printf, (index), (index) + 1)))

/* The caller frees every `char *` that is returned here. */
char *text_format(const char *format, ...) PRINTF_LIKE(1);
char *text_vformat(const char *format, va_list arguments);

/* Returns the size of the character at `text`. Bad UTF-8 is one byte long, and gives U+FFFD. */
size_t text_next(const char *text, uint32_t *character);
/* Whether a terminal would act on it, or it would reorder the text around it. */
bool is_control(uint32_t character);
int text_width(const char *text);
const char *plural(size_t count); /* "s" or "" */

struct time_text {
    char text[32];
};
struct time_text format_time(double seconds); /* 3:12.4 */

/* A stream that writes to memory. */
struct sheet {
    FILE *stream;
    char *data;
    size_t size;
};
void sheet_open(struct sheet *sheet);
ht_bytes sheet_bytes(struct sheet *sheet);
void sheet_close(struct sheet *sheet);

uint64_t hash_bytes(ht_bytes bytes);
uint64_t hash_more(uint64_t hash, ht_bytes bytes); /* of what came before, and these */

#endif
