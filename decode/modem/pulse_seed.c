/* A first guess at a pulse train that assumes no shape, sign or level: the period from the rhythm
 * of the signal's energy, the pulse as the mean of what lies around its peaks. */
#include "decode/modem/pulse.h"

#include "decode/dsp/smooth.h"
#include "decode/dsp/toeplitz.h"

#include <math.h>

enum {
    SHORTEST = HT_PULSE_CELL_MIN / 2,
    LAGS = HT_PULSE_CELL_MAX + 2,
    AVERAGING_ROUNDS = 3,
};

/* For a whitener that flattens it, so that a tone or rumble cannot drown the pulses. */
static void measure_spectrum(ht_pass *pass, const float *samples, int count, float *lags)
{
    float *tapered = pass->scratch[0];
    ht_move(tapered, samples, count);
    ht_taper(tapered, count, count / 8);
    ht_autocorrelate(tapered, count, lags, HT_BRIEF_WHITENER_TAPS);
    lags[0] *= 1.02F;
}

/* The smoothed magnitude of the whitened signal, less its slow changes. */
static void find_envelope(ht_pass *pass, const float *samples, int count, const ht_lock *lock,
                          float *envelope)
{
    static const float SMOOTH[] = {1, 2, 3, 3, 3, 2, 1};
    float *white = pass->scratch[1];
    float *power = pass->scratch[2];
    ht_whiten(lock->whitener, samples - HT_LANES, white - HT_LANES, count + 2 * HT_FIR_BLOCK);
    for (int t = -3; t < count + HT_FIR_BLOCK + 4; t++)
        power[t] = ht_square(white[t - 1] + 2 * white[t] + white[t + 1]);
    ht_correlate(power - 3, SMOOTH, 7, envelope, count);
    for (int t = 0; t < count; t++)
        envelope[t] = sqrtf(envelope[t]);
    ht_running_mean(envelope, power, count, HT_PULSE_CELL_MAX);
    ht_add_scaled(envelope, power, -1, count);
}

/* The shortest distance at which the envelope repeats; 0 if it does not. */
static float find_spacing(const float *envelope, int count)
{
    float lags[LAGS];
    ht_autocorrelate(envelope, count, lags, LAGS);
    int lag = 1;
    while (lag < LAGS - 2 && (lags[lag] > 0 || lag < SHORTEST))
        lag++;
    const float top = ht_largest(lags + lag, LAGS - 1 - lag);
    if (top < lags[0] * (0.03F + 4 / sqrtf((float)count)))
        return 0;
    while (lag < LAGS - 2 && (lags[lag] < 0.4F * top || lags[lag + 1] > lags[lag]))
        lag++;
    return ht_peak_near(lags, lag, 0);
}

/* Averages the samples around the highest point of `guide` in each cell. */
static void average_pulses(const float *samples, const float *guide, int count, ht_lock *lock)
{
    const int cell = (int)lock->timing.length[0] + 1;
    const int reach = ht_clamp_int(cell / 4, 1, HT_REACH);
    float *response = lock->response + HT_REACH - reach;
    ht_fill(lock->response, 0, HT_RESPONSE_TAPS);
    for (int from = 0; from + cell <= count; from += cell) {
        const int peak = ht_round(ht_peak_near(guide, from + cell / 2, cell / 2));
        ht_add_scaled(response, samples + peak - reach, (float)cell / (float)count, 2 * reach + 1);
    }
    ht_taper(response, 2 * reach + 1, reach / 2);
}

int ht_pulse_seed(const ht_modem *modem, ht_pass *pass, const float *samples, int count,
                  ht_seed *seeds)
{
    ht_lock blind = {.modem = modem};
    float *envelope = pass->scratch[3];
    float lags[HT_BRIEF_WHITENER_TAPS];
    measure_spectrum(pass, samples, count, lags);
    ht_whitener(lags, HT_BRIEF_WHITENER_TAPS, blind.whitener);
    find_envelope(pass, samples, count, &blind, envelope);
    const float spacing = find_spacing(envelope, count);

    /* The shortest spacing is a cell if all bits are 0, and half of one otherwise. */
    int found = 0;
    for (int halves = 1; halves <= 2; halves++) {
        const float period = spacing * (float)halves;
        if (period < HT_PULSE_CELL_MIN || period > HT_PULSE_CELL_MAX || 4 * period > (float)count)
            continue;
        ht_lock *lock = &seeds[found].lock;
        *lock = (ht_lock){.modem = modem, .timing = {.length = {period, period}, .middle = 0.5F}};
        ht_whitener(lags, ht_lock_brief_taps(lock), lock->whitener);
        average_pulses(samples, envelope, count, lock);
        for (int round = 1; round < AVERAGING_ROUNDS; round++) {
            ht_pass_filter(pass, lock, samples, count);
            average_pulses(samples, pass->matched, count, lock);
        }
        seeds[found++].promise = 1;
    }
    return found;
}
