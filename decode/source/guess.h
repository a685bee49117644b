/* Likely readings of the bytes that the signal leaves open. */
#ifndef HTTAPE_SOURCE_GUESS_H
#define HTTAPE_SOURCE_GUESS_H

#include "formats/model.h"

/* Lists the guesses of a file that is not sound. With `writes`, each byte also becomes its
 * likeliest reading; it stays in doubt. Returns false when memory runs out. */
bool ht_file_make_guesses(ht_file *file, bool writes);

#endif
