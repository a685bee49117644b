/* Finding the word that was probably meant. */
#ifndef HTTAPE_TOOLS_SUGGESTION_H
#define HTTAPE_TOOLS_SUGGESTION_H

#include <stddef.h>

/* Set `typed`, and offer it each word. `best` stays NULL if none is near. */
struct suggestion {
    const char *typed, *best;
    size_t distance;
};
void suggestion_consider(struct suggestion *suggestion, const char *word);

#endif
