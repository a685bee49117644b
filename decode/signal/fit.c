#include "decode/signal/fit.h"

#include "decode/dsp/toeplitz.h"
#include "decode/modem/modem.h"
#include "decode/signal/learn.h"

#include <math.h>

enum {
    STEADY_SAMPLES = 512
}; /* the noise's power is taken as constant for this long */

static const float CELL_COST = 1.5F; /* its bit and its timing */

static float mean_power(const float *signal, int from, int to)
{
    return ht_dot(signal + from, signal + from, to - from) / (float)(to - from);
}

static bool is_varied(const ht_beats *beats, int from, int to)
{
    enum {
        LONGEST_PERIOD = 6,
        FEWEST_CHANGES = 6
    };
    for (int period = 1; period <= LONGEST_PERIOD; period++) {
        int changes = 0;
        for (int k = from + period; k < to && changes < FEWEST_CHANGES; k++)
            changes += beats->heard[k] && beats->heard[k - period] &&
                       beats->bit[k] != beats->bit[k - period];
        if (changes < FEWEST_CHANGES)
            return false;
    }
    return true;
}

ht_fit ht_fit_measure(const ht_pass *pass, int from, int to)
{
    const ht_beats *beats = &pass->beats;
    ht_fit fit = {.power = mean_power(pass->white, from, to),
                  .residual = mean_power(pass->residual, from, to)};
    for (int k = ht_beats_find(beats, (float)from); k < beats->count && beats->time[k] < (float)to;
         k++) {
        if (!beats->heard[k])
            continue;
        fit.cells++;
        fit.ones += beats->bit[k];
        fit.pauses += k > 0 && (beats->paused[k] || !beats->heard[k - 1]);
        fit.heard += beats->length[k] / (float)(to - from);
    }
    fit.varied =
        is_varied(beats, ht_beats_find(beats, (float)from), ht_beats_find(beats, (float)to));
    return fit;
}

bool ht_fit_is_regular(const ht_fit *fit)
{
    return fit->cells >= 6 && fit->pauses <= 1 + fit->cells / 7; /* one after each byte is fine */
}

static float residual_cost(const float *samples, const float *residual, const float *whitener,
                           int from, int to)
{
    const float least = HT_NOISE_FLOOR * ht_dot(whitener, whitener, HT_WHITENER_TAPS);
    float cost = 0;
    for (int at = from; at < to; at += STEADY_SAMPLES) {
        const int end = at + STEADY_SAMPLES < to ? at + STEADY_SAMPLES : to;
        const float power = mean_power(residual, at, end) + least * mean_power(samples, at, end);
        cost += (float)(end - at) / 2 * logf(power + 1e-14F);
    }
    return cost;
}

float ht_fit_cost(const ht_pass *pass, int from, int to)
{
    const ht_beats *beats = &pass->beats;
    float cost = residual_cost(pass->samples, pass->residual, pass->lock->whitener, from, to);
    for (int k = ht_beats_find(beats, (float)from); k < beats->count && beats->time[k] < (float)to;
         k++)
        cost += CELL_COST + (k > 0 && beats->paused[k] ? HT_PAUSE_COST : 0);
    return cost;
}

float ht_fit_cost_as_noise(ht_pass *pass, const float *samples, int count)
{
    float *signal = pass->scratch[0];
    float lags[HT_WHITENER_TAPS];
    float whitener[HT_WHITENER_TAPS];
    ht_move(signal, samples, count);
    ht_taper(signal, count, count / 8);
    ht_autocorrelate(signal, count, lags, HT_WHITENER_TAPS);
    ht_floor_noise(lags, mean_power(samples, 0, count));
    ht_whitener(lags, HT_WHITENER_TAPS, whitener);
    ht_whiten(whitener, samples, signal, count);
    return residual_cost(samples, signal, whitener, 0, count);
}
