/* A first guess at a pulse train that assumes no shape, sign or level: the period from the rhythm
 * of the signal's energy, the pulse as the mean of what lies around its peaks. */
#include "decode/modem/pulse.h"

#include "decode/dsp/smooth.h"
#include "decode/dsp/toeplitz.h"

#include <math.h>

enum {
    SHORTEST = 8, /* samples between two pulses */
    LAGS = 208,
    BRIEF_TAPS = 10, /* of a whitener that is too short to predict, and so cancel, the next pulse */
    AVERAGING_ROUNDS = 3,
};

/* The smoothed magnitude of the whitened signal, less its slow changes. */
static void find_envelope(const ht_probe *probe, const ht_filter *whitener, float *envelope)
{
    static const float SMOOTH[] = {1, 2, 3, 3, 3, 2, 1};
    const int count = probe->count;
    float *white = ht_signal_of(&probe->pass->stores.modem[1]);
    float *power = ht_signal_of(&probe->pass->stores.modem[2]);
    ht_filter_run(whitener, probe->samples - HT_LANES, white - HT_LANES, count + 2 * HT_FIR_BLOCK);
    for (int t = -3; t < count + HT_FIR_BLOCK + 4; t++)
        power[t] = ht_square(white[t - 1] + 2 * white[t] + white[t + 1]);
    ht_correlate(power - 3, SMOOTH, 7, envelope, count);
    for (int t = 0; t < count; t++)
        envelope[t] = sqrtf(envelope[t]);
    ht_running_mean(envelope, power, count, LAGS);
    ht_add_scaled(envelope, power, -1, count);
}

/* The shortest distance at which the envelope repeats, and how clearly; 0 if it does not. */
static float find_spacing(const float *envelope, int count, float *clarity)
{
    float lags[LAGS];
    ht_autocorrelate(envelope, count, lags, LAGS);
    int lag = 1;
    while (lag < LAGS - 2 && (lags[lag] > 0 || lag < SHORTEST))
        lag++;
    const float top = ht_largest(lags + lag, LAGS - 1 - lag);
    if (top <= lags[0] * (0.03F + 4 / sqrtf((float)count)))
        return 0;
    *clarity = top / lags[0];
    while (lag < LAGS - 2 && (lags[lag] < 0.4F * top || lags[lag + 1] > lags[lag]))
        lag++;
    return ht_peak_near(lags, lag, 0);
}

/* Averages the samples around the highest point of `guide` in each cell. */
static void average_pulses(const ht_probe *probe, const float *guide, ht_estimate *estimate)
{
    const int cell = (int)estimate->length[0] + 1;
    const int reach = ht_clamp_int(cell / 4, 1, HT_REACH);
    float *response = estimate->response + HT_REACH - reach;
    ht_fill(estimate->response, 0, HT_TAPS);
    for (int from = 0; from + cell <= probe->count; from += cell) {
        const int peak = ht_round(ht_peak_near(guide, from + cell / 2, cell / 2));
        ht_add_scaled(response, probe->samples + peak - reach, (float)cell / (float)probe->count,
                      2 * reach + 1);
    }
    ht_taper(response, 2 * reach + 1, reach / 2);
}

/* The output of the whitened matched filter. */
static void match(const ht_probe *probe, const ht_filter *whitener, const float *response,
                  float *out)
{
    float lags[BRIEF_TAPS];
    ht_autocorrelate(whitener->taps, BRIEF_TAPS, lags, BRIEF_TAPS);
    ht_filter matched = {.first = -HT_REACH - BRIEF_TAPS, .count = HT_TAPS + 2 * BRIEF_TAPS};
    for (int i = 0; i < HT_TAPS; i++) {
        for (int lag = 1 - BRIEF_TAPS; lag < BRIEF_TAPS; lag++)
            matched.taps[BRIEF_TAPS + i + lag] +=
                response[HT_TAPS - 1 - i] * lags[lag < 0 ? -lag : lag];
    }
    ht_filter_run(&matched, probe->samples - HT_LANES, out - HT_LANES, probe->count + 2 * HT_LANES);
}

int ht_pulse_seed(const ht_modem *modem, ht_probe *probe, ht_seed *seeds)
{
    float *envelope = ht_signal_of(&probe->pass->stores.modem[0]);
    float *matched = ht_signal_of(&probe->pass->stores.modem[1]);
    float lags[HT_TAPS], clarity = 0;
    ht_move(envelope, probe->samples, probe->count);
    ht_taper(envelope, probe->count, probe->count / 8);
    ht_autocorrelate(envelope, probe->count, lags, BRIEF_TAPS);
    lags[0] *= 1.02F; /* flattening the spectrum keeps a tone or rumble from drowning the pulses */
    ht_filter whitener = {.count = BRIEF_TAPS};
    ht_whitener(lags, BRIEF_TAPS, whitener.taps);
    find_envelope(probe, &whitener, envelope);
    const float spacing = find_spacing(envelope, probe->count, &clarity);

    /* The shortest spacing is a cell if all bits are 0, and half of one otherwise. */
    int found = 0;
    for (int halves = 1; halves <= 2 && spacing > 0; halves++) {
        const float period = spacing * (float)halves;
        const float speed = (float)(modem->cell_s[0] * HT_WORKING_RATE_HZ) / period;
        if (speed < modem->slowest || speed > modem->fastest || 4 * period > (float)probe->count)
            continue;
        ht_estimate *estimate = &seeds[found].estimate;
        *estimate = ht_estimate_at(modem, speed);
        const int order = ht_clamp_int(ht_round(period / 4), 2, BRIEF_TAPS);
        ht_move(estimate->noise_lags, lags, order);
        ht_extend_lags(estimate->noise_lags, order, HT_TAPS);
        for (int i = 0; i < HT_TAPS; i++)
            estimate->noise_lags[i] /= 3; /* the rest is the signal */
        average_pulses(probe, envelope, estimate);
        for (int round = 1; round < AVERAGING_ROUNDS; round++) {
            match(probe, &whitener, estimate->response, matched);
            average_pulses(probe, matched, estimate);
        }
        seeds[found++].promise = ht_minf(0.45F + clarity / 2, 1);
    }
    return found;
}
