/* Moving BASIC and data to a machine of another dialect, by way of text. */
#ifndef HTTAPE_TEXT_TRANSLATE_H
#define HTTAPE_TEXT_TRANSLATE_H

#include "formats.h"

/* Appends what `file` becomes on options->machine, with a warning for each keyword lost. */
ht_result ht_translate(ht_tape *tape, const ht_file *file, const ht_format_options *options,
                       ht_error *error);

#endif
