/* Where a program lies in memory. */
#ifndef HTTAPE_TOOLS_EXTENT_H
#define HTTAPE_TOOLS_EXTENT_H

#include "formats/formats.h"

struct extent {
    long low, high, entry; /* the first and last address; each -1 if there is none */
    unsigned ram_kib;      /* the least of the usual sizes that holds it; or 0 */
    uint64_t fingerprint;  /* of what gets loaded, so name, block sizes and links do not count */
};

struct extent extent_of(const ht_file *file);

#endif
