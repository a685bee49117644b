/* The table of signals. A modem turns a matched filter's output into cells and weighs their bits;
 * all else in the receiver is shared. */
#ifndef HTTAPE_MODEM_H
#define HTTAPE_MODEM_H

#include "decode/signal/pass.h"
#include "formats/formats.h"

enum {
    HT_MODEM_COUNT = 4,
    HT_SEEDS_MAX = 2
};

/* A two-level signal: each cell starts with an edge. */
typedef struct {
    float middle[2];   /* where the cell of a 0 and of a 1 turns over; 1 if it does not */
    float stretch;     /* by how much of its length the first half of a 0 may be drawn out */
    bool holds;        /* in a pause the level stays as it is */
    float ratio_slack; /* by what factor writers differ in the length of a 1 against a 0 */
} ht_square_code;

/* A first guess at a lock. */
typedef struct {
    ht_lock lock;
    float promise; /* from 0 to 1; comparable between square codes only */
} ht_seed;

struct ht_modem {
    int index;
    ht_machine machine;
    double cell_s[2];           /* of a 0 and of a 1, as the ROM writes them */
    const ht_square_code *code; /* NULL for the pulse code */
    float self_noise;           /* this share of the signal counts as noise, to shorten its tails */

    /* Guesses from the samples alone. Returns how many. */
    int (*seed)(const ht_modem *modem, ht_pass *pass, const float *samples, int count,
                ht_seed *seeds);
    /* Finds the best path: fills the first part of pass->beats, and pass->drive. */
    void (*track)(ht_pass *pass);
    /* With the residual known: fills the rest of pass->beats. */
    void (*weigh)(ht_pass *pass);
};

const ht_modem *ht_modem_at(int index);
const ht_modem *ht_modem_of(ht_machine machine);

/* What a pause costs a path, in nats: they are rare. */
#define HT_PAUSE_COST 12.0F

/* The cost of a step that misses by `misses` standard errors. Wow makes the tails heavy. */
static inline float ht_step_cost(float misses)
{
    const float size = misses < 0 ? -misses : misses;
    return size < 1 ? size * size / 2 : size - 0.5F;
}

/* Sets beats->heard from each cell's log-likelihood ratio of signal to none, which it overwrites.
 */
void ht_decide_heard(ht_beats *beats, float *presence);

/* A cell is heard from about this many standard errors on. */
#define HT_FAINTEST 4.0F

#endif
