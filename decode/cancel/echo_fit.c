#include "decode/cancel/echo_fit.h"

#include "decode/dsp/smooth.h"

#include <math.h>

enum {
    BINS = HT_SEGMENT_BINS,
    LATE_TAPS = HT_ECHO_TAPS - HT_ECHO_EARLY,
    NEAREST = 12, /* lags; nearer ones are the deck's */
    /* Up to some lag the cepstrum is also that of the code itself; the slower, the further. */
    CODE_LAGS = 56,
    SLOW_CODE_LAGS = 240,
    PEAK_REACH = 5,
    MOST_SINGLES = 3,
    GROUP = 16,  /* taps that are kept or dropped together */
    LEAD = 2048, /* lags before the direct sound, which show the error of an estimate */
    PIECE = HT_SEGMENT / 2,
};

static const float LINE_FROM = 1.8F; /* nepers of power: what stands higher is the clock */
static const float FAINTEST_SINGLE = 0.07F;

float ht_periodicity(const float *samples, int count)
{
    float lags[HT_LONGEST_PERIOD];
    ht_dots(samples, samples, count, lags, HT_LONGEST_PERIOD);
    return ht_largest(lags + 8, HT_LONGEST_PERIOD - 8) / (lags[0] + 1e-20F);
}

int ht_least_periodic(const float *samples, int count, int size)
{
    enum {
        STEP = 2048
    };
    const float power = ht_power(samples, STEP);
    float least = INFINITY, repeats[128];
    const int steps = ht_clamp_int((count - HT_LONGEST_PERIOD) / STEP, 0, 128), span = size / STEP;
    for (int i = 0; i < steps; i++) {
        const float *at = samples + i * STEP;
        repeats[i] = ht_power(at, STEP) > power / 3 ? ht_periodicity(at, STEP) : 2;
    }
    int best = 0;
    for (int i = 1; i + span <= steps; i++) { /* the first holds the echo of what came before */
        const float sum = ht_dot(repeats + i, repeats + i, span);
        best = sum < least ? i * STEP : best;
        least = ht_minf(least, sum);
    }
    return best;
}

static void add_power(const ht_fft *fft, float *power)
{
    for (int i = 0; i < BINS; i++)
        power[i] += ht_square(fft->spectrum[i][0]) + ht_square(fft->spectrum[i][1]);
}

void ht_echo_listen(ht_echo_fit *fit, const ht_fft *fft, const float *samples, int count)
{
    float *logs = fit->own, *smooth = fit->left;
    ht_fill(logs, 1e-20F, BINS);
    for (int at = 0; at == 0 || at + HT_SEGMENT <= count; at += PIECE) {
        const int size = ht_clamp_int(count, 0, HT_SEGMENT);
        ht_move(fft->time, samples + at, size);
        ht_taper(fft->time, size, size / 6);
        ht_fft_forward(fft, fft->time, size);
        add_power(fft, logs);
    }
    for (int i = 0; i < BINS; i++)
        logs[i] = ht_log(logs[i]);
    ht_running_mean(logs, smooth, BINS, BINS / NEAREST / 2);
    for (int i = 0; i < BINS; i++) {
        fft->spectrum[i][0] = ht_minf(logs[i] - smooth[i], LINE_FROM) / HT_SEGMENT;
        fft->spectrum[i][1] = 0;
    }
    ht_fft_inverse(fft);
    ht_move(fit->cepstrum, fft->time, HT_ECHO_TAPS);
}

/* Wiener's gain for each group of taps, given the variance of one tap's error. */
static void shrink(float *taps, int count, float variance)
{
    for (int at = 0; at + GROUP <= count; at += GROUP) {
        const float around = ht_power(taps + at, ht_clamp_int(count - at, 0, 8 * GROUP));
        const float own = ht_power(taps + at, GROUP),
                    power = own > 4 * variance ? own : ht_minf(around, 4 * variance);
        const float gain = ht_maxf(1 - 1.3F * variance / (power + 1e-20F), 0);
        for (int i = at; i < at + GROUP; i++)
            taps[i] *= gain;
    }
}

static void take_response(const ht_fft *fft, ht_echo *echo)
{
    ht_fft_inverse(fft);
    for (int i = 0; i < HT_ECHO_TAPS; i++)
        echo->taps[i] = fft->time[(i - HT_ECHO_EARLY + HT_SEGMENT) % HT_SEGMENT] / HT_SEGMENT;
}

static void guess_all(const ht_echo_fit *fit, const ht_fft *fft, int nearest, ht_echo *echo)
{
    float *kept = echo->taps;
    ht_move(kept, fit->cepstrum, LATE_TAPS);
    ht_fill(kept, 0, nearest);
    shrink(kept, LATE_TAPS, ht_power(kept + LATE_TAPS - 512, 512));
    ht_fft_forward(fft, kept, LATE_TAPS);
    for (int i = 0; i < BINS; i++) {
        const float size = expf(fft->spectrum[i][0]), turn = fft->spectrum[i][1];
        fft->spectrum[i][0] = size * cosf(turn);
        fft->spectrum[i][1] = size * sinf(turn);
    }
    take_response(fft, echo);
}

bool ht_echo_guess(const ht_echo_fit *fit, const ht_fft *fft, int index, ht_echo *echo)
{
    if (index < 2) {
        guess_all(fit, fft, index ? CODE_LAGS : SLOW_CODE_LAGS, echo);
        return true;
    }
    index--;
    float *sizes = echo->taps;
    for (int i = 0; i < LATE_TAPS; i++)
        sizes[i] = i < NEAREST ? 0 : ht_square(fit->cepstrum[i]) + ht_square(fit->cepstrum[i + 1]);
    int lag = 0;
    for (int turn = 0; turn < index; turn++) {
        ht_fill(sizes + ht_clamp_int(lag - PEAK_REACH, 0, lag), 0, 2 * PEAK_REACH);
        for (int i = 0; i < LATE_TAPS - 2 * PEAK_REACH; i++)
            lag = sizes[i] > sizes[lag] ? i : lag;
    }
    if (index > MOST_SINGLES || sizes[lag] < ht_square(FAINTEST_SINGLE))
        return false;
    *echo = (ht_echo){.taps[HT_ECHO_EARLY] = 1};
    float *single = echo->taps + HT_ECHO_EARLY + lag - PEAK_REACH + 1;
    ht_move(single, fit->cepstrum + lag - PEAK_REACH + 1, 2 * PEAK_REACH);
    ht_taper(single, 2 * PEAK_REACH, PEAK_REACH - 2);
    return true;
}

/* Each piece of the signal against all that it can have caused. */
static void correlate(ht_echo_fit *fit, const ht_fft *fft, const float *heard, const float *left,
                      int count)
{
    float(*piece)[2] = (float(*)[2])fit->piece;
    ht_fill(fit->cross[0], 0, 2 * BINS);
    ht_fill(fit->own, 0, BINS);
    ht_fill(fit->left, 0, BINS);
    for (int at = 0; at < count; at += PIECE) {
        ht_fft_forward(fft, heard + at, ht_clamp_int(count - at, 0, PIECE));
        add_power(fft, fit->own);
        ht_move(piece[0], fft->spectrum[0], 2 * BINS);
        const int from = at < LEAD ? 0 : at - LEAD;
        ht_fft_forward_from(fft, left + from,
                            ht_clamp_int(count - from, 0, at + HT_SEGMENT - LEAD - from),
                            from - at);
        add_power(fft, fit->left);
        for (int i = 0; i < BINS; i++) {
            const float *a = piece[i], *b = fft->spectrum[i];
            fit->cross[i][0] += a[0] * b[0] + a[1] * b[1];
            fit->cross[i][1] += a[0] * b[1] - a[1] * b[0];
        }
    }
}

void ht_echo_improve(ht_echo_fit *fit, const ht_fft *fft, const float *heard, const float *left,
                     int count, ht_echo *echo)
{
    correlate(fit, fft, heard, left, count);
    float *own = fit->piece, *noise = fit->piece + BINS, mean = 0;
    ht_running_mean(fit->own, own, BINS, 2);
    ht_running_mean(fit->left, noise, BINS, 32);
    for (int i = 0; i < BINS; i++)
        mean += own[i] / BINS;
    for (int i = 0; i < BINS; i++) { /* a band that the signal hardly excites says little */
        const float scale =
            1 / (ht_maxf(own[i], fit->own[i]) + 0.7F * noise[i] + 1e-3F * mean + 1e-20F);
        fft->spectrum[i][0] = scale * fit->cross[i][0];
        fft->spectrum[i][1] = scale * fit->cross[i][1];
    }
    ht_fft_inverse(fft);
    const float variance =
        ht_power(fft->time + HT_SEGMENT - LEAD, LEAD - HT_ECHO_EARLY) / ht_square(HT_SEGMENT);
    for (int lag = -HT_ECHO_EARLY; lag < LATE_TAPS;
         lag++) { /* the deck's response learns the nearest */
        const float share = ht_clamp(fabsf((float)lag) / (NEAREST / 2.0F) - 1, 0, 1);
        echo->taps[HT_ECHO_EARLY + lag] +=
            share * fft->time[(lag + HT_SEGMENT) % HT_SEGMENT] / HT_SEGMENT;
    }
    shrink(echo->taps, HT_ECHO_TAPS, variance / 2);
}
