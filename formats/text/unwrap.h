/* Listings as magazines, terminals and word processors leave them: with prompts between the lines,
 * and long lines broken. What httape itself wrote is never changed by this. */
#ifndef HTTAPE_TEXT_UNWRAP_H
#define HTTAPE_TEXT_UNWRAP_H

#include "formats/text/text.h"

typedef struct {
    ht_section *section;
    size_t width;      /* at which lines are plainly broken, in characters; 0 if none is */
    size_t first_join; /* the first line that was joined to the one above, or 0 */
    size_t joins;
    ht_buffer line;
} ht_unwrapper;

/* End it with ht_buffer_free on its `line`. */
ht_unwrapper ht_unwrapper_of(ht_section *section);

/* Gives the next line with all that continues it, and the number of its first line in the text. */
bool ht_unwrap_next(ht_unwrapper *unwrapper, ht_bytes *line, size_t *number);

#endif
