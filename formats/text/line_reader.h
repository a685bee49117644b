/* Lines and words of UTF-8 text, whatever ends its lines. */
#ifndef HTTAPE_TEXT_LINE_READER_H
#define HTTAPE_TEXT_LINE_READER_H

#include "formats.h"

/* Set `text`, and start the rest zeroed. */
typedef struct {
    ht_bytes text;
    bool joins_line_feeds; /* a lone LF lies within its line, unless a number follows */
    size_t at;
    size_t number; /* of the last line given, from 1 */
} ht_line_reader;

/* Gives the next line that is not blank, without its end. */
bool ht_next_line(ht_line_reader *reader, ht_bytes *line);

/* Whether some line ends with a lone CR, as on the machines, where LF may then stand in a line. */
bool ht_has_lone_returns(ht_bytes text);

ht_bytes ht_trim(ht_bytes text);
/* Takes the first word off `text`. It is empty when none is left. */
ht_bytes ht_take_word(ht_bytes *text);

#endif
