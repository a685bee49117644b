/* SHA-256 (FIPS 180-4), by which archives know a recording. */
#ifndef HTTAPE_TOOLS_SHA256_H
#define HTTAPE_TOOLS_SHA256_H

#include <stdbool.h>
#include <stdio.h>

struct digest {
    char text[65];
};

/* Of the rest of the stream. Returns false if that cannot be read, or once `gives_up`, which may be
 * NULL, says so. */
bool sha256_of(FILE *stream, bool (*gives_up)(void), struct digest *digest);

#endif
