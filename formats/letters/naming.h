/* The names of new files. */
#ifndef HTTAPE_FORMATS_LETTERS_NAMING_H
#define HTTAPE_FORMATS_LETTERS_NAMING_H

#include "formats/options.h"

/* Appends the name for a new file, in the machine's codes: the one in the options, else `own`,
 * else the letters and digits that the path's last part opens with. */
ht_result ht_choose_name(const ht_format_options *options, ht_machine machine, ht_kind kind,
                         const char *own, ht_buffer *name, ht_error *error);

#endif
