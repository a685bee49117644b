/* What shows in a program's tokens, without running it. */
#ifndef HTTAPE_TEXT_PROOFREAD_H
#define HTTAPE_TEXT_PROOFREAD_H

#include "formats/machine.h"
#include "formats/records/lines.h"

/* Warns of lines that cannot run: one that starts with no statement, or jumps to no line. */
void ht_proofread(const ht_lines *lines, ht_dialect dialect, const ht_format_options *options);

/* Whether the tokens are a later Microsoft BASIC's, which keeps numbers in binary. */
bool ht_has_binary_numbers(const ht_lines *lines);

#endif
