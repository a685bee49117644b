/* Accounts for every second of a take that is not silent: it is a file, another computer's tape,
 * data that could not be read, or other sound. */
#ifndef HTTAPE_ACCOUNT_H
#define HTTAPE_ACCOUNT_H

#include "decode/take.h"

/* Whether what our modems made of a stretch is another computer's tape. */
bool ht_is_foreign(const ht_take *take, const ht_copy *copy);

/* Drops such copies, and notes the sound outside the others. Returns false when memory runs out. */
bool ht_account(ht_take *take, ht_copies *copies);

#endif
