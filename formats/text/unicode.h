/* Text files as people have them, turned into UTF-8. */
#ifndef HTTAPE_TEXT_UNICODE_H
#define HTTAPE_TEXT_UNICODE_H

#include "formats.h"

/* Passes bytes above 7Fh on as escapes: for text that the machine itself wrote. */
#define HT_ENCODING_RAW "raw"

/* Appends `input` as UTF-8, without a byte-order mark or closing Ctrl-Z. options->encoding counts
 * only if it is not Unicode. */
ht_result ht_text_decode(ht_bytes input, const ht_format_options *options, ht_buffer *text,
                         ht_error *error);

/* Whether `input` could be text in some encoding. */
bool ht_looks_like_text(ht_bytes input);

#endif
