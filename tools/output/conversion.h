/* What encode and convert do: read the inputs, rewrite them for the target and save them. */
#ifndef HTTAPE_TOOLS_CONVERSION_H
#define HTTAPE_TOOLS_CONVERSION_H

#include "tools/input/source.h"
#include "tools/output/save.h"

/* Rewrites the files for --machine and --name. Says what is wrong before it returns false. */
bool retarget(struct source *source, const struct options *options);

enum outcome convert_inputs(const char *const *paths, size_t count,
                            const struct destination *destination, const struct options *options);

#endif
