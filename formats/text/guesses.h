/* Guesses in a text: where they stand, and the notes that ask for a look at them. */
#ifndef HTTAPE_TEXT_GUESSES_H
#define HTTAPE_TEXT_GUESSES_H

#include "formats/model.h"

/* Opens the note above a line that has bytes in doubt. */
#define HT_CHECK_NOTE "# httape doubtful: check"

void ht_put_readings(ht_buffer *text, const ht_guess *guess); /* "= 91 %, - 8 %" */

/* Sets the line, column and address of each guess, and names them in `where`. Returns false when
 * memory runs out. */
bool ht_locate_guesses(ht_file *file);

/* Appends the lines of a listing of `file`, with a note above each that has open bytes. */
void ht_put_checked_lines(ht_buffer *text, const ht_listing *listing, const ht_file *file);

#endif
