/* What reading and writing audio both need of the system. */
#ifndef HTTAPE_SYSTEM_H
#define HTTAPE_SYSTEM_H

#include <stdio.h>

/* Like tmpfile, but in $TMPDIR if that is set. */
FILE *ht_temporary_file(void);

/* libsndfile leaves the cause of a failed open in a global, and writes to it on every open. */
void ht_lock_opening(void);
void ht_unlock_opening(void);

#endif
