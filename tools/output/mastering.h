/* Writing audio, checking what was written, and saying how to load it. */
#ifndef HTTAPE_TOOLS_MASTERING_H
#define HTTAPE_TOOLS_MASTERING_H

#include "tools/base/outcome.h"
#include "tools/output/destination.h"

/* A master that fails its check is still written, with the reason, and is unsound. */
enum outcome write_master(const ht_tape *tape, const struct destination *destination,
                          const struct options *options);

/* The file that an error of the emulator is about: the ROM, or else `label`. */
const char *emulator_culprit(ht_result result, const struct options *options, const char *label);

#endif
