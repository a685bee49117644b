/* A file while it is being edited, and its judging afterwards. */
#ifndef HTTAPE_MEND_DRAFT_H
#define HTTAPE_MEND_DRAFT_H

#include "formats/model.h"

/* A copy with a mark for every byte. Returns NULL when memory runs out. */
ht_file *ht_draft_open(const ht_tape *tape, size_t index);

/* Sets a byte by hand. The value that it has vouches for it, if it was in doubt. */
bool ht_draft_set(ht_file *draft, size_t offset, uint8_t value);
/* Whether a byte is open, was set by hand, or lies in a fault of the structure. So is what lies
 * past the last byte of a file that stops short. */
bool ht_is_in_question(const ht_file *file, size_t offset);
/* Why `bytes` cannot stand for `old_size`, or NULL. A file grows and shrinks only where it is in
 * question. */
const char *ht_draft_objection(const ht_file *draft, size_t offset, size_t old_size,
                               ht_bytes bytes);
/* Puts in `bytes` for `old_size`, and sets by hand what lies between their like ends.
 * `states` may say of each that it is still missing or in doubt, and may be NULL. */
bool ht_draft_replace(ht_file *draft, size_t offset, size_t old_size, ht_bytes bytes,
                      const uint8_t *states);
/* The same with bytes of another file, in their states. */
bool ht_draft_replace_from(ht_file *draft, size_t offset, size_t old_size, const ht_file *other,
                           size_t other_offset, size_t size);

/* Judges the draft, and puts it in place of the tape's file. Takes it over; NULL, or `done` being
 * false, counts as memory having run out. */
ht_result ht_draft_close(ht_file *draft, bool done, ht_tape *tape, size_t index, ht_error *error);

#endif
