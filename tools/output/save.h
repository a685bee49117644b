/* Writing a tape as one file: an image, a text, a program or audio. */
#ifndef HTTAPE_TOOLS_SAVE_H
#define HTTAPE_TOOLS_SAVE_H

#include "tools/base/outcome.h"
#include "tools/output/destination.h"

enum outcome save_tape(const ht_tape *tape, const struct destination *destination,
                       const struct options *options);

bool append_tape(ht_tape *tape, const ht_tape *more, const char *label);
#endif
