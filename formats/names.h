/* Looking up the names that users give to machines, formats and the like. */
#ifndef HTTAPE_NAMES_H
#define HTTAPE_NAMES_H

#include "formats.h"

#define HT_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Ignores case, hyphens, underscores and spaces. */
bool ht_name_equals(const char *left, const char *right);

/* Returns the index for which `name_at` gives `name`; it gives NULL past the last one. If there is
 * none, returns -1 with an error that lists the choices for a `what`. */
int ht_name_find(const char *name, const char *(*name_at)(int), const char *what, ht_error *error);

/* The ASCII rules, whatever the locale. */
static inline int ht_upper(int code)
{
    return code >= 'a' && code <= 'z' ? code - 'a' + 'A' : code;
}

static inline bool ht_is_letter(int code)
{
    return ht_upper(code) >= 'A' && ht_upper(code) <= 'Z';
}

static inline bool ht_is_digit(int code)
{
    return code >= '0' && code <= '9';
}

static inline bool ht_is_printable(int code)
{
    return code >= ' ' && code <= '~';
}

/* -1 if `code` is no hex digit. */
static inline int ht_hex_value(int code)
{
    if (ht_is_digit(code))
        return code - '0';
    return ht_upper(code) >= 'A' && ht_upper(code) <= 'F' ? ht_upper(code) - 'A' + 10 : -1;
}

#endif
