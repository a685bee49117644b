/* What readers and writers take from ht_format_options. */
#ifndef HTTAPE_OPTIONS_H
#define HTTAPE_OPTIONS_H

#include "formats/machine.h"

/* The defaults, if `options` is NULL. */
ht_format_options ht_options_or_defaults(const ht_format_options *options);

void ht_warn(const ht_format_options *options, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Whether the path ends in a dot and one of `extensions`, which spaces part. Case is ignored. */
bool ht_path_has_extension(const char *path, const char *extensions);

const char *ht_path_last_part(const char *path); /* empty for NULL */

#endif
