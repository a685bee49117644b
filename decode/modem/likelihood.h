/* One likelihood for the decision variable of every signal. It is the cell's level, or what a 0
 * leaves of that, plus noise. The level may have faded, and the noise may be an outlier; so no bit
 * is surer than the chance of those. */
#ifndef HTTAPE_MODEM_LIKELIHOOD_H
#define HTTAPE_MODEM_LIKELIHOOD_H

#include "decode/modem/modem.h"

/* From the residual to pass->variance. */
void ht_track_noise(ht_pass *pass);

static inline float ht_variance_at(const ht_pass *pass, float time)
{
    return pass
        ->variance[ht_clamp_int((int)(time / HT_NOISE_BLOCK), 0, pass->count / HT_NOISE_BLOCK)];
}

/* Noise that was raised to the signal's level fits some path, and so leaves too small a residual.
 * This is the least that it can be at a cell. */
static inline float ht_raised_variance(const ht_pass *pass, const ht_decision *cell)
{
    if (!pass->boost)
        return 0;
    const int middle = ht_clamp_int((int)(cell->time + cell->length / 2), 0, pass->count);
    return ht_square(pass->estimate->noise * pass->boost[middle]);
}

/* After that, from the cells' amplitudes: which were heard, and their level, roughness and notch.
 * `scale` turns the residual's variance into that of an amplitude. */
void ht_track_gain(ht_pass *pass, float scale);

/* Once the modem has observed the cells: their ratios, and with those their bits. */
void ht_weigh(ht_pass *pass);

/* Once a path is final: lowers the ratios beside weak cells. Fits are compared without it. */
void ht_spread_doubt(ht_pass *pass);

#endif
