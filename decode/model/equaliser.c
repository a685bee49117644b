/* Wiener's filter for the modem's drive. For pulses, whose own main lobe harms nothing, that comes
 * close to the whitened matched filter; it departs from it to keep one pulse's tail off the next.
 */
#include "decode/model/equaliser.h"

#include "decode/dsp/toeplitz.h"

#include <math.h>
#include <stdlib.h>

enum {
    LAGS = 2 * HT_TAPS
};

/* No signal is trusted to be cleaner than this, in power: a filter that is sharper than need be
 * fails when the deck changes. Nor is a band lifted that some filter has emptied of noise. */
static const float FLOOR_OF_SIGNAL = 0.025F, FLOOR_OF_NOISE = 0.1F;
/* Tails with less than this share of the energy are not worth their time. */
static const float TAIL_ENERGY = 4e-4F;

static void trim(ht_filter *filter, float tail)
{
    const float allowed = tail * ht_dot(filter->taps, filter->taps, filter->count);
    int from = 0, to = filter->count;
    for (float cut = 0; to - from > HT_LANES && (cut += ht_square(filter->taps[from])) <= allowed;)
        from++;
    for (float cut = 0;
         to - from > HT_LANES && (cut += ht_square(filter->taps[to - 1])) <= allowed;)
        to--;
    filter->first += from;
    filter->count = to - from;
    ht_move(filter->taps, filter->taps + from, filter->count);
}

/* `prior` runs from lag -LAGS to LAGS. Gives the autocorrelation of the signal as heard, and the
 * correlation of the drive with the samples from HT_REACH before it to HT_REACH after. */
static void expect_signal(const float *response, const float *prior, float *lags, float *target)
{
    float spread[3 * HT_TAPS]; /* the response through the prior, from one length before it */
    for (int i = 0; i < 3 * HT_TAPS; i++)
        spread[i] = ht_dot(response, prior + HT_TAPS - i, HT_TAPS);
    for (int i = 0; i < HT_TAPS; i++) {
        lags[i] = ht_dot(response, spread + HT_TAPS + i, HT_TAPS);
        target[i] = spread[HT_TAPS + i];
    }
}

/* Takes out what the events within `lobe` samples add to the covariance. */
HT_WIDE static void free_main_lobe(ht_matrix *covariance, const float *response, float density,
                                   int lobe)
{
    float padded[4 * HT_TAPS] = {0}, sums[HT_TAPS];
    const float *h = padded + 2 * HT_TAPS;
    ht_move(padded + 2 * HT_TAPS, response, HT_TAPS);
    for (int lag = 0; lag < HT_TAPS; lag++) /* each diagonal is a sliding sum */
        sums[lag] = ht_dot(h - lobe - 1, h - lobe - 1 - lag, 2 * lobe + 1);
    for (int i = 0; i < HT_TAPS; i++) {
        for (int lag = 0; lag < HT_TAPS; lag++)
            sums[lag] += h[i + lobe] * h[i + lobe - lag] - h[i - lobe - 1] * h[i - lobe - 1 - lag];
        for (int lag = 0; lag <= i; lag++)
            covariance->at[i][i - lag] -= density * sums[lag];
    }
}

static float noise_through(const float *taps, const float *lags)
{
    float power = lags[0] * ht_dot(taps, taps, HT_TAPS);
    for (int lag = 1; lag < HT_TAPS; lag++)
        power += 2 * lags[lag] * ht_dot(taps, taps + lag, HT_TAPS - lag);
    return ht_maxf(power, 1e-8F);
}

/* Scales the filter so that the drive comes out at its own level. */
static void keep_filter(ht_estimate *e, const float *weights, const float *target, float power)
{
    const float gain = power / (ht_dot(weights, target, HT_TAPS) + 1e-30F);
    e->equaliser = (ht_filter){.first = -HT_REACH, .count = HT_TAPS};
    for (int i = 0; i < HT_TAPS; i++)
        e->equaliser.taps[i] = gain * weights[HT_TAPS - 1 - i];
    e->noise = sqrtf(noise_through(e->equaliser.taps, e->noise_lags));
    if (e->noise_lags[0] < 0.1F * power * ht_dot(e->response, e->response, HT_TAPS))
        trim(&e->equaliser, TAIL_ENERGY); /* its tails may be what cancels a loud tone */
    e->equalised = (ht_filter){.first = e->equaliser.first - HT_REACH,
                               .count = e->equaliser.count + HT_TAPS - 1};
    for (int i = 0; i < e->equaliser.count; i++)
        ht_add_scaled(e->equalised.taps + i, e->response, e->equaliser.taps[i], HT_TAPS);
    trim(&e->equalised, e->modem->modulation->integrates ? TAIL_ENERGY / 100 : TAIL_ENERGY);
}

void ht_equaliser_design(ht_estimate *estimate)
{
    const ht_modulation *modulation = estimate->modem->modulation;
    float both_sides[2 * LAGS + 1], *prior = both_sides + LAGS;
    for (int lag = 0; lag <= LAGS; lag++)
        prior[lag] = prior[-lag] = modulation->prior(estimate, lag);
    float lags[HT_TAPS], target[HT_TAPS], weights[HT_TAPS], brief[8];
    expect_signal(estimate->response, prior, lags, target);
    const float floor = FLOOR_OF_SIGNAL * lags[0] + 1e-4F * estimate->noise_lags[0] +
                        FLOOR_OF_NOISE * ht_whitener(estimate->noise_lags, 8, brief);
    ht_add_scaled(lags, estimate->noise_lags, 1, HT_TAPS);
    lags[0] += floor;
    ht_matrix covariance;
    ht_toeplitz_fill(&covariance, lags, HT_TAPS);
    const int lobe =
        ht_clamp_int((int)(modulation->free_lobe * estimate->length[0]), 0, HT_REACH - 1);
    if (lobe > 0)
        free_main_lobe(&covariance, estimate->response, prior[0], lobe);
    if (!ht_solve(&covariance, target, HT_TAPS, weights))
        ht_move(weights, target, HT_TAPS);
    keep_filter(estimate, weights, target, prior[0]);
}
