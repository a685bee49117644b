/* Decides which copies are of the same file, and has them merged. */
#ifndef HTTAPE_MATCH_H
#define HTTAPE_MATCH_H

#include "decode/cells/copy.h"
#include "decode/tuning.h"

enum {
    HT_COPY_REACH = 12 /* files to each side, among which a second copy is sought */
};

/* Puts a copy among those of its take, in order of time, merged with those that other channels
 * heard at the same time. Echoes are dropped.
 * Takes it over. */
void ht_join_channel(ht_copies *take, ht_copy copy);

/* Merges the copies of a further take into `tape`, and puts those that are new in their place.
 * Empties `take`. */
void ht_join_take(ht_copies *tape, ht_copies *take);

/* The file for the copy at `index`, mended if need be from its second copies elsewhere on the tape.
 * NULL when memory runs out. */
ht_file *ht_best_file(const ht_copies *tape, int index, const ht_tuning *tuning);

#endif
