#include "decode/restore/transients.h"

#include "decode/dsp/smooth.h"
#include "decode/dsp/toeplitz.h"
#include "decode/restore/ringing.h"

#include <math.h>

enum {
    AROUND = 14, /* blocks, to each side */
    BLOCKS_MAX = 640,
    USUAL_RANK = 5, /* so many blocks hold the shortest burst of a signal, a byte */
    CONTEXT = 1024, /* samples, to each side */
    LONGEST_MAX = 24,
};

static const double BLOCK_S = 0.0029;
/* Half a pulse. Were more to be guessed, a pulse could vanish and leave no doubt. */
static const double LONGEST_CLICK_S = 0.000125;
static const float STANDS_OUT = 1.6F;

/* The fourth difference: little of a tape's signal is that sharp. */
static inline float sharpness(const float *x)
{
    return fabsf((x[-2] + x[2]) - 4 * (x[-1] + x[1]) + 6 * x[0]);
}

HT_WIDE static void measure_block(const float *x, int count, float *sharpest, float *loudest)
{
    union {
        float number;
        int32_t bits; /* which order positive numbers too, in a loop that vectorises */
    } value, sharp = {0}, loud = {0};
    for (int t = 0; t < count; t++) {
        value.number = sharpness(x + t);
        sharp.bits = value.bits > sharp.bits ? value.bits : sharp.bits;
        value.number = fabsf(x[t]);
        loud.bits = value.bits > loud.bits ? value.bits : loud.bits;
    }
    *sharpest = sharp.number;
    *loudest = loud.number;
}

/* Whether a block stands far over all but a few around it. */
static bool stands_out(const float *block)
{
    const float bar = *block / STANDS_OUT;
    int rivals = 0;
    for (int i = 1; i <= AROUND && rivals < USUAL_RANK - 1; i++)
        rivals += (block[-i] >= bar) + (block[i] >= bar);
    return rivals < USUAL_RANK - 1;
}

/* From both sides of a transient, but not from itself. */
static void fit_whitener(const float *x, int context, int skipped, float *taps)
{
    float tapered[CONTEXT], lags[HT_ORDER] = {0}, own[HT_ORDER];
    for (int side = 0; side < 2; side++) {
        ht_move(tapered, side ? x + skipped : x - context - HT_ORDER, context);
        ht_taper(tapered, context, context / 4);
        ht_autocorrelate(tapered, context, own, HT_ORDER);
        ht_add_scaled(lags, own, 1, HT_ORDER);
    }
    lags[0] = lags[0] * 1.00002F + 1e-20F;
    ht_whitener(lags, HT_ORDER, taps);
}

typedef struct {
    int from, count;
    float gain; /* in the energy of the whitened signal */
    float values[LONGEST_MAX];
} click;

/* `smeared` is the signal through the whitener forwards and backwards, and `lags` the same of an
 * impulse. */
static click fit_click(const float *smeared, const float *lags, int from, int count)
{
    click c = {from, count, 0, {0}};
    ht_matrix normal;
    ht_toeplitz_fill(&normal, lags, count);
    if (ht_solve(&normal, smeared + from, count, c.values))
        c.gain = ht_dot(c.values, smeared + from, count);
    return c;
}

/* The fewest samples that take the transient at x[0] with them, unless a ringing fits better. */
static bool mend_click(float *x, double rate_hz, const float *taps)
{
    enum {
        REACH = LONGEST_MAX + 2 * HT_ORDER
    };
    float white[2 * REACH + HT_FIR_BLOCK + HT_ORDER] = {0}, smeared[2 * REACH + HT_FIR_BLOCK],
                                           lags[HT_ORDER];
    ht_whiten(taps, x - REACH, white, 2 * REACH);
    ht_correlate(white, taps, HT_ORDER, smeared, 2 * REACH - HT_ORDER);
    for (int lag = 0; lag < HT_ORDER; lag++)
        lags[lag] = ht_dot(taps, taps + lag, HT_ORDER - lag);
    const float usual = ht_power(white, REACH - LONGEST_MAX);
    const int longest = ht_clamp_int((int)(LONGEST_CLICK_S * rate_hz), 1, LONGEST_MAX);
    click best = {0};
    for (int count = 1; count <= longest; count++) {
        for (int from = 1 - count; from <= 0; from++) {
            const click c = fit_click(smeared + REACH, lags, from, count);
            if (c.gain - (8 * usual + c.gain / 400) * (float)(count - best.count) > best.gain)
                best = c;
        }
    }
    const float energy = ht_dot(white + REACH - longest, white + REACH - longest, HT_ORDER);
    if (ht_mend_ringing_click(x, rate_hz, taps, ht_maxf(best.gain, 0.7F * energy)))
        return true;
    if (best.gain < 0.7F * energy)
        return false;
    ht_add_scaled(x + best.from, best.values, -1, best.count);
    return true;
}

static int sharpest_at(const float *x, int from, int to)
{
    int best = from;
    for (int t = from; t < to; t++)
        best = sharpness(x + t) > sharpness(x + best) ? t : best;
    return best;
}

static bool mend_at(float *x, double rate_hz, bool loud)
{
    float taps[HT_ORDER];
    const int context = ht_clamp_int((int)(0.025 * rate_hz), 2 * HT_ORDER, CONTEXT);
    fit_whitener(x, context, (int)(0.012 * rate_hz), taps);
    const bool thump = loud && ht_mend_thump(x, rate_hz, taps);
    return mend_click(x, rate_hz, taps) || thump;
}

int ht_mend_transients(float *samples, int count, double rate_hz, int *places)
{
    float sharp[BLOCKS_MAX + 2 * AROUND + 1], loud[BLOCKS_MAX + 2 * AROUND + 1];
    const int size = ((int)(BLOCK_S * rate_hz) + HT_LANES - 1) & -HT_LANES;
    const int blocks = ht_clamp_int((count + size - 1) / size, 0, BLOCKS_MAX);
    for (int i = -AROUND; i <= blocks + AROUND; i++)
        measure_block(samples + i * size, size, &sharp[AROUND + i], &loud[AROUND + i]);
    int found = 0;
    for (int i = 0, tries = 0; i < blocks && found < HT_TRANSIENTS_MAX; i++) {
        const int b = AROUND + i;
        const bool is_sharp = stands_out(sharp + b), is_loud = stands_out(loud + b);
        if (!is_sharp && !is_loud)
            continue;
        const int at = sharpest_at(samples, (is_sharp ? i : i - 1) * size, (i + 1) * size);
        if (!mend_at(samples + at, rate_hz,
                     is_loud || loud[b + 1] > STANDS_OUT * ht_largest(loud + b - 4, 4)))
            continue;
        places[found++] = at;
        for (int k = -1; k <= 3 && i + k <= blocks + AROUND; k++)
            measure_block(samples + (i + k) * size, size, &sharp[b + k], &loud[b + k]);
        tries = !tries; /* a block may hold two */
        i -= tries;
    }
    return found;
}
