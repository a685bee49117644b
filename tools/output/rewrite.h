/* Writing a new reading of a tape over an earlier one, of which nothing that counts may be lost. */
#ifndef HTTAPE_TOOLS_REWRITE_H
#define HTTAPE_TOOLS_REWRITE_H

#include "tools/input/source.h"

/* Carries the user's edits over, and puts aside what has no place in the new reading. Says what is
 * wrong before it returns false. */
bool rewrite_folder(const char *path, struct source *source, const struct options *options);

#endif
