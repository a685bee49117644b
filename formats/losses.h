/* Warnings of what a conversion does not carry over. `target` is its name, as in "a /CMD file". */
#ifndef HTTAPE_LOSSES_H
#define HTTAPE_LOSSES_H

#include "formats.h"

void ht_warn_of_trailing_bytes(const ht_tape *tape, size_t index, const char *target,
                               const ht_format_options *options);

/* Reads back what was `written` of `tape` in options->format. Warns if damage no longer shows, or,
 * with `is_exact`, if a sound file has other bytes. */
void ht_warn_of_changes(const ht_tape *tape, ht_bytes written, const char *target, bool is_exact,
                        const ht_format_options *options);

#endif
