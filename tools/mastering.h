/* Writing audio, checking what was written, and saying how to load it. */
#ifndef HTTAPE_TOOLS_MASTERING_H
#define HTTAPE_TOOLS_MASTERING_H

#include "tools/save.h"

/* A master that fails its check is still written, with the reason, and is unsound. */
enum outcome write_master(const ht_tape *tape, const struct destination *destination,
                          const struct options *options);

#endif
