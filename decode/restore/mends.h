/* What was put right in the raw samples of one channel. Some mends take samples out, so the
 * receiver's clock falls behind the recording's. */
#ifndef HTTAPE_RESTORE_MENDS_H
#define HTTAPE_RESTORE_MENDS_H

#include <stdbool.h>

typedef enum {
    HT_MEND_REPEAT,
    HT_MEND_SILENCE,
    HT_MEND_TRANSIENT,
} ht_mend_kind;

typedef struct {
    double at_s;     /* by the receiver's clock */
    double behind_s; /* how far that is behind from here on */
    ht_mend_kind kind;
} ht_mend;

typedef struct {
    ht_mend *at;
    int count;
    bool failed; /* memory ran out */
} ht_mends;

/* They are kept in order of time. */
void ht_mends_add(ht_mends *mends, ht_mend_kind kind, double at_s, double removed_s);
/* How many lie at or before a time. */
int ht_mends_before(const ht_mends *mends, double at_s);

/* From the receiver's clock to the recording's, and back. */
double ht_mends_true_s(const ht_mends *mends, double at_s);
double ht_mends_own_s(const ht_mends *mends, double true_s);

#endif
