/* What encode and convert do: read the inputs, rewrite them for the target and save them. */
#ifndef HTTAPE_TOOLS_CONVERSION_H
#define HTTAPE_TOOLS_CONVERSION_H

#include "tools/save.h"

enum outcome convert_inputs(const char *const *paths, size_t count,
                            const struct destination *destination, const struct options *options);

#endif
