/* Naming a file and its status in one line. */
#ifndef HTTAPE_TOOLS_INPUT_TITLE_H
#define HTTAPE_TOOLS_INPUT_TITLE_H

#include <stdio.h>

#include "formats/formats.h"

/* As in: 2 "GAME" (system). The caller frees it. */
char *file_title(const ht_file *file, size_t index);

/* Zeros and a stray byte or two are only padding. */
bool has_unknown_tail(const ht_file *file);
void print_status(FILE *stream, const ht_file *file); /* ends the line */
/* One line for a file that has just been heard. */
void print_arrival(FILE *stream, const ht_file *file, size_t index);

#endif
