/* Telling a person what is on a tape. */
#ifndef HTTAPE_TOOLS_SUMMARY_H
#define HTTAPE_TOOLS_SUMMARY_H

#include <stdio.h>

#include "tools/input/source.h"
#include "tools/input/title.h"

void print_table(FILE *stream, const ht_tape *tape);
/* Status, faults, changed bytes and advice; nothing for a file that has none of them. */
void print_file_findings(FILE *stream, const struct source *source, size_t index);
/* The pulses that gave no file, and the lack of any file. */
void print_losses(FILE *stream, const struct source *source);
/* Both of these, for the whole tape. */
void print_findings(FILE *stream, const struct source *source);
/* As in: 3 files: 2 verified, 1 damaged; unreadable signal. The caller frees it. */
char *describe_state(const struct source *source);

#endif
