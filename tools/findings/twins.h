/* Finding the programs that occur more than once, under whatever names. */
#ifndef HTTAPE_TOOLS_TWINS_H
#define HTTAPE_TOOLS_TWINS_H

#include "tools/input/source.h"

/* Start it zeroed. */
struct twins {
    struct sighting *sightings;
    size_t count;
};

/* `input` orders the output, whichever thread comes first. The caller keeps threads apart. */
void twins_add(struct twins *twins, const struct source *source, size_t input);
void twins_print(struct twins *twins);
void twins_free(struct twins *twins);

#endif
