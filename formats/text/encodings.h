/* The system's converter of text encodings: iconv, or what Windows has in its place. */
#ifndef HTTAPE_FORMATS_ENCODINGS_H
#define HTTAPE_FORMATS_ENCODINGS_H

#include "formats.h"

/* Appends the text as UTF-8, up to its first flaw (HT_ERROR_INPUT). HT_ERROR_ARGUMENT is an
 * encoding that the system does not know. */
ht_result ht_to_utf8(ht_bytes input, const char *encoding, ht_buffer *text);

#endif
