/* What the emulator knows of the built-in loaders, and of the ROMs that they stand in for. */
#ifndef HTTAPE_LOADER_H
#define HTTAPE_LOADER_H

#include "formats.h"

extern const ht_bytes ht_loader_images[]; /* by ht_machine */

/* The loader's entry points. Level I and the PRIMO have only the first. */
enum {
    HT_LOADER_SYSTEM = 0,
    HT_LOADER_CLOAD = 3,
    HT_LOADER_INPUT = 6,
};

/* Variables that all Level II ROMs and the loader have in common. */
enum {
    HT_AT_CURSOR = 0x4020,
    HT_AT_PRIMO_SCREEN = 0x4049, /* the loader's alone */
    HT_AT_BASIC_START = 0x40A4,
    HT_AT_INPUT_BUFFER = 0x40A7,
    HT_AT_ENTRY = 0x40DF,
    HT_AT_BASIC_END = 0x40F9,
};

#endif
