#include "decode/signal/learn.h"

#include "decode/dsp/smooth.h"
#include "decode/dsp/toeplitz.h"
#include "decode/modem/modem.h"
#include "decode/modem/pulse.h"

#include <math.h>

/* A leader excites few frequencies, and many responses fit it. The one taken is close to the last
 * one, and short: a tap's price grows with the square of its distance from the middle. */
static const float STEP_PRICE = 0.01F;
static const float TAIL_PRICE = 8e-5F;

static const float SPEED_RANGE = 1.6F; /* of a square signal */
static const float MOST_CROSSTALK = 0.1F;

typedef struct {
    int from, count;
    int first_beat, end_beat;
} lesson;

static lesson make_lesson(const ht_pass *pass, int from, int to)
{
    return (lesson){from, to - from, ht_beats_find(&pass->beats, (float)from),
                    ht_beats_find(&pass->beats, (float)to)};
}

/* The drive through a filter, plus `base` if given; tapered, so that its ends add no spectrum. */
static float *render_span(ht_pass *pass, const lesson *l, const ht_filter *filter, float factor,
                          const float *base, float *signal)
{
    if (base)
        ht_move(signal + l->from, base + l->from, l->count);
    else
        ht_fill(signal + l->from, 0, l->count);
    ht_pass_render(pass, filter, factor, signal);
    ht_taper(signal + l->from, l->count, l->count / 8);
    return signal + l->from;
}

static ht_filter filter_of(const float *taps, int first, int count)
{
    ht_filter filter = {.first = first, .count = count};
    ht_move(filter.taps, taps, count);
    return filter;
}

/* Longer than a cell, a pulse could not be told from its neighbours in a leader. */
static int response_reach(const ht_lock *lock)
{
    return lock->modem->code ? HT_REACH
                             : ht_clamp_int((int)(lock->timing.length[0] * 0.47F), 4, HT_REACH);
}

/* One step of least squares, in the whitened signal so that hum and whine stay out of it. */
static void learn_response(ht_lock *lock, ht_pass *pass, const lesson *l, float rate)
{
    const int reach = response_reach(lock);
    const int taps = 2 * reach + 1;
    const ht_filter whitener = filter_of(lock->whitener, 0, HT_WHITENER_TAPS);
    const float *drive = render_span(pass, l, &whitener, 1, NULL, pass->scratch[0]);
    float *residual = pass->scratch[1];
    ht_fill(residual - HT_REACH, 0, l->count + 2 * HT_REACH);
    ht_move(residual, pass->residual + l->from, l->count);
    ht_taper(residual, l->count, l->count / 8);

    float lags[HT_RESPONSE_TAPS];
    float target[HT_RESPONSE_TAPS];
    float step[HT_RESPONSE_TAPS];
    float prices[HT_RESPONSE_TAPS];
    float *kept = lock->response + HT_REACH - reach;
    ht_autocorrelate(drive, l->count, lags, taps);
    ht_dots(drive, residual - reach, l->count, target, taps);
    for (int i = 0; i < taps; i++) {
        const float tail_price = TAIL_PRICE * ht_square((float)(i - reach)) * lags[0];
        prices[i] = STEP_PRICE * lags[0] + tail_price;
        target[i] = target[i] / (float)l->count - tail_price * kept[i];
    }
    if (ht_toeplitz_solve(lags, prices, target, taps, step))
        ht_add_scaled(kept, step, rate, taps);
    ht_taper(kept, taps, reach / 4);
    ht_fill(lock->response, 0, HT_REACH - reach);
    ht_fill(kept + taps, 0, HT_REACH - reach);
}

void ht_floor_noise(float *lags, float signal_power)
{
    float brief[HT_BRIEF_WHITENER_TAPS];
    lags[0] += HT_NOISE_FLOOR * signal_power + 1e-20F;
    /* Nor is it worth lifting a band that a filter has emptied by more than 10 dB. */
    lags[0] += 0.1F * ht_whitener(lags, HT_BRIEF_WHITENER_TAPS, brief);
}

/* The most that the matched filter shows of a pulse around where the next one can be. */
static float crosstalk(const ht_lock *lock)
{
    ht_filter pulse;
    ht_lock_pulse(lock, &pulse);
    float most = 0;
    for (int lag = (int)(0.45F * lock->timing.length[0]); lag < pulse.count && !lock->modem->code;
         lag++)
        most = ht_maxf(most, fabsf(ht_dot(pulse.taps, pulse.taps + lag, pulse.count - lag)));
    return most / pulse.energy;
}

/* A long whitener cuts a narrow notch, but it also smears each pulse over the next. It is kept only
 * where it removes real noise, and not the small misfit that beats in step with the signal. */
static void design_whitener(ht_lock *lock, float signal_power)
{
    float brief[HT_WHITENER_TAPS] = {0};
    const int brief_taps = ht_lock_brief_taps(lock);
    const float left = ht_whitener(lock->noise_lags, brief_taps, brief);
    const float gain = left - ht_whitener(lock->noise_lags, HT_WHITENER_TAPS, lock->whitener);
    const bool worth_it = gain > 0.05F * left && gain > 0.005F * signal_power;
    for (int taps = HT_WHITENER_TAPS - 6;
         worth_it && taps > brief_taps && crosstalk(lock) > MOST_CROSSTALK; taps -= 6) {
        ht_fill(lock->whitener, 0, HT_WHITENER_TAPS);
        ht_whitener(lock->noise_lags, taps, lock->whitener);
    }
    if (!worth_it)
        ht_move(lock->whitener, brief, HT_WHITENER_TAPS);
}

static void learn_noise(ht_lock *lock, ht_pass *pass, const lesson *l, float rate)
{
    const ht_filter response = filter_of(lock->response, -HT_REACH, HT_RESPONSE_TAPS);
    const float *residual = render_span(pass, l, &response, -1, pass->samples, pass->scratch[0]);
    float lags[HT_WHITENER_TAPS];
    float own[HT_WHITENER_TAPS];
    ht_autocorrelate(residual, l->count, lags, HT_WHITENER_TAPS);
    ht_autocorrelate(lock->response, HT_RESPONSE_TAPS, own, HT_WHITENER_TAPS);
    const float power =
        ht_dot(pass->samples + l->from, pass->samples + l->from, l->count) / (float)l->count;
    const float signal = ht_maxf(power - lags[0], 0);
    const float self = lock->modem->self_noise * signal / (own[0] + 1e-30F);
    ht_add_scaled(lags, own, self, HT_WHITENER_TAPS);
    ht_floor_noise(lags, power);
    for (int i = 0; i < HT_WHITENER_TAPS; i++)
        lock->noise_lags[i] += rate * (lags[i] - lock->noise_lags[i]);
    design_whitener(lock, signal);
}

/* Nothing else holds the response's middle at time 0. */
static void centre_response(float *response)
{
    float moment = 0;
    float weight = 1e-30F;
    const float peak = ht_largest_magnitude(response, HT_RESPONSE_TAPS) + 1e-15F;
    for (int i = 0; i < HT_RESPONSE_TAPS; i++) {
        const float strength = ht_square(ht_square(response[i] / peak));
        moment += (float)(i - HT_REACH) * strength;
        weight += strength;
    }
    const int shift = ht_clamp_int((int)(moment / weight / 2), -1, 1);
    if (shift > 0)
        ht_move(response, response + 1, HT_RESPONSE_TAPS - 1);
    else if (shift < 0)
        ht_move(response + 1, response, HT_RESPONSE_TAPS - 1);
}

/* `ones` is the share of ones among the cells, whose mean length is known best and is kept. */
static void limit_timing(ht_lock *lock, float ones)
{
    float *length = lock->timing.length;
    const ht_modem *modem = lock->modem;
    const float mean = length[0] + ones * (length[1] - length[0]);
    if (!modem->code) {
        length[0] = length[1] = ht_clamp(mean, HT_PULSE_CELL_MIN, HT_PULSE_CELL_MAX);
        return;
    }
    const float usual_ratio = (float)(modem->cell_s[1] / modem->cell_s[0]);
    const float ratio = ht_clamp(length[1] / length[0], usual_ratio / modem->code->ratio_slack,
                                 usual_ratio * modem->code->ratio_slack);
    const float usual = (float)(modem->cell_s[0] * HT_WORKING_RATE_HZ);
    length[0] = ht_clamp(mean / (1 + ones * (ratio - 1)), usual / SPEED_RANGE, usual * SPEED_RANGE);
    length[1] = length[0] * ratio;
}

static void learn_timing(ht_lock *lock, const ht_beats *beats, const lesson *l)
{
    const float prior = 4; /* cells; a bit value that does not occur follows the other */
    float counts[2] = {0};
    float stretch[2] = {0};
    float middle = prior * lock->timing.middle;
    for (int k = l->first_beat; k < l->end_beat; k++) {
        if (!beats->heard[k])
            continue;
        const bool bit = beats->bit[k];
        counts[bit]++;
        stretch[bit] += beats->length[k] / lock->timing.length[bit];
        middle += bit ? (beats->middle[k] - beats->time[k]) / beats->length[k] : 0;
    }
    const float both = (stretch[0] + stretch[1] + 1e-3F) / (counts[0] + counts[1] + 1e-3F);
    for (int bit = 0; bit < 2; bit++)
        lock->timing.length[bit] *= (stretch[bit] + prior * both) / (counts[bit] + prior);
    lock->timing.middle = ht_clamp(middle / (counts[1] + prior), 0.4F, 0.6F);
    limit_timing(lock, counts[1] / (counts[0] + counts[1] + 1e-3F));
}

/* Rescales the response so that the usual level is 1, and notes the noise beside it. */
static void learn_level(ht_lock *lock, ht_pass *pass, const lesson *l)
{
    const ht_beats *beats = &pass->beats;
    float *errors = pass->scratch[0];
    float levels = 0;
    int count = 0;
    for (int k = l->first_beat; k < l->end_beat; k++) {
        if (beats->heard[k]) {
            levels += beats->level[k];
            errors[count++] = beats->noise[k] * fabsf(beats->error[k]);
        }
    }
    if (count == 0)
        return;
    const float level = levels / (float)count;
    for (int i = 0; i < HT_RESPONSE_TAPS; i++)
        lock->response[i] *= level;
    /* The smaller errors are those that the noise alone made. A quarter lie within 0.32 sigma. */
    lock->noise = ht_quantile(errors, count, 0.25F) / 0.32F / level;
}

void ht_learn_timing(ht_lock *lock, const ht_pass *pass, int from, int to)
{
    const lesson l = make_lesson(pass, from, to);
    learn_timing(lock, &pass->beats, &l);
}

void ht_learn(ht_lock *lock, ht_pass *pass, int from, int to, float rate)
{
    const lesson l = make_lesson(pass, from, to);
    lock->residual = ht_dot(pass->residual + from, pass->residual + from, l.count) / (float)l.count;
    learn_response(lock, pass, &l, rate);
    learn_noise(lock, pass, &l, rate);
    learn_level(lock, pass, &l);
    learn_timing(lock, &pass->beats, &l);
    centre_response(lock->response);
}
