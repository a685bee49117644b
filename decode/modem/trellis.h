/* The likeliest path through a code's graph: a Viterbi search over the events, in which each
 * survivor follows the tape's speed for itself. */
#ifndef HTTAPE_MODEM_TRELLIS_H
#define HTTAPE_MODEM_TRELLIS_H

#include "decode/modem/modem.h"

/* The workspace for pass->survivors; NULL when memory runs out. End it with free(). */
struct ht_survivor *ht_survivors_create(void);

/* From the pass's events to its path. */
void ht_trellis_search(ht_pass *pass);

/* The standard error of a step of this length. */
static inline float ht_step_spread(const ht_estimate *estimate, float length)
{
    return estimate->jitter + 0.008F * length;
}

/* The cost of a step that is off by so many standard errors. Writers and decks make heavy tails. */
static inline float ht_step_cost(float errors)
{
    const float size = errors < 0 ? -errors : errors;
    return size < 2 ? size * size / 2 : ht_minf(0.8F + 0.6F * size, 8);
}

#endif
