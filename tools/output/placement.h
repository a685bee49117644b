/* Where a program lies in memory, and what its owner must know of that. */
#ifndef HTTAPE_TOOLS_PLACEMENT_H
#define HTTAPE_TOOLS_PLACEMENT_H

#include "encode/encode.h"

/* Warns of what may load and still not run. `label` and `title` name the output and the file. */
void warn_of_placement(const ht_file *file, const char *label, const char *title);
/* What the emulator takes the machine to be, as in "as HT-1080Z with 48K". The caller frees it. */
char *emulated_machine(const ht_file *file, const ht_verify_options *options);

#endif
