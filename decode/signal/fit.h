/* How well a pass explains a stretch of its samples. */
#ifndef HTTAPE_FIT_H
#define HTTAPE_FIT_H

#include "decode/signal/pass.h"

/* With no more than this share of the power left over, a fit is good. */
#define HT_GOOD_FIT 0.03F

typedef struct {
    int cells, ones, pauses; /* among the heard beats */
    float heard;             /* the share of the time that they cover */
    float power, residual;   /* whitened, before and after the signal is taken out */
    bool varied;             /* the bits are more than a short pattern repeated */
} ht_fit;

ht_fit ht_fit_measure(const ht_pass *pass, int from, int to);

/* Whether the cells come as a writer makes them: one after the other. */
bool ht_fit_is_regular(const ht_fit *fit);

/* The nats that it takes to describe the samples with this pass. Any two passes over the same
 * samples compare by it, whatever their modems, as every whitener has a gain of 1 on average. */
float ht_fit_cost(const ht_pass *pass, int from, int to);

/* The same for coloured noise, which is what anything but a tape signal is taken for. Spoils the
 * pass. */
float ht_fit_cost_as_noise(ht_pass *pass, const float *samples, int count);

#endif
