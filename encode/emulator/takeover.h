/* What a program does to the ROM by loading over its work area. On the way back to its prompt, the
 * ROM jumps through vectors there. */
#ifndef HTTAPE_TAKEOVER_H
#define HTTAPE_TAKEOVER_H

#include "formats.h"

typedef struct {
    bool starts_itself;
    bool hooks_in;  /* the ROM will call the program, which may or may not return */
    int32_t ruined; /* the first vector that now leads nowhere, or -1 */
} ht_takeover;

ht_takeover ht_takeover_of(const ht_file *file);
bool ht_starts_itself(const ht_file *file);

#endif
