/* Judges a file again after some of its bytes were set: by its structure, its checksums and the
 * signal. */
#ifndef HTTAPE_MEND_VERDICT_H
#define HTTAPE_MEND_VERDICT_H

#include "formats/model.h"

/* Returns false when memory runs out. */
bool ht_judge_edited(ht_file *file);

/* Whether the signal is sure that a byte is not this. */
bool ht_is_ruled_out(const ht_mark *mark, uint8_t value);

#endif
