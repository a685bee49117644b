/* Strings, paths and memory. Unlike the library, the command ends when memory runs out. */
#ifndef HTTAPE_TOOLS_TEXT_H
#define HTTAPE_TOOLS_TEXT_H

#include <stdarg.h>
#include <stdio.h>

#include "formats/formats.h"

#define PRINTF_LIKE(index) __attribute__((format(printf, (index), (index) + 1)))

void *need(void *memory) __attribute__((returns_nonnull));
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull)); /* zeroed */
/* Returns `items` with room for one more than `count`. */
void *grow(void *items, size_t count, size_t size) __attribute__((returns_nonnull));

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

/* Finds the word that was probably meant. `best` stays NULL if none is near. */
struct suggestion {
    const char *typed, *best;
    size_t distance;
};
void suggestion_consider(struct suggestion *suggestion, const char *word);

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

bool is_standard_stream(const char *path); /* "-" */
bool is_folder(const char *path);
const char *path_base(const char *path);
const char *path_extension(const char *path); /* without its dot; empty if there is none */
char *path_stem(const char *path);            /* the base without its extension */
char *path_join(const char *folder, const char *name);

#endif
