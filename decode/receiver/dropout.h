/* A second look at the places where the tape lifted off the head. There the treble goes first, so
 * the usual response no longer fits, and its misfit would be taken for noise. */
#ifndef HTTAPE_DROPOUT_H
#define HTTAPE_DROPOUT_H

#include "decode/signal/pass.h"

enum {
    HT_DULLNESS_STEPS = 3,
    HT_DROPOUT_MAX = 3072
};

/* Finds the next stretch between `*from` and `end` where the signal is faint and unsure, of at most
 * HT_DROPOUT_MAX samples. Returns false if there is none. */
bool ht_find_dropout(const ht_pass *pass, int *from, int *to, int end);

/* The lock as it would be with the tape further from the head. */
ht_lock ht_dull_lock(const ht_lock *lock, int step);

#endif
