/* A log-likelihood ratio for each bit. Levels are read as what was driven plus what the residual
 * adds, which takes the tails of the neighbouring pulses out of them. */
#include "decode/modem/pulse.h"

#include "decode/dsp/smooth.h"

#include <math.h>

enum {
    LEVEL_RADIUS = 8,
    BIAS_RADIUS = 24
};

/* Beside Gaussian noise, a slot is now and then off by about this share of the level. */
static const float OUTLIER_SPREAD = 0.125F;
static const float OUTLIER_FROM = 4.5F; /* standard errors */
static const float FEWEST_OUTLIERS = 1e-6F;

static const float FAINTEST_LEFT = 0.05F; /* of the level */
static const float NARROW = 0.75F;
static const float FADED_ONE = 2; /* nats */
static const float NOTCHED_ZERO = -6.7F;

/* In nats: the path finds a peak of some height in any noise. */
static const float PICKED_PEAK = 4.5F;

/* One value for each beat. */
typedef struct {
    float *clock, *slot;
    float *driven;   /* the height of the data pulse in the drive */
    float *variance; /* of the noise */
    float *doubt;    /* the variance of the level that a data pulse should have */
} slots;

/* What a window's slots show of each bit value. */
typedef struct {
    float mean[2];   /* over the level */
    float spread[2]; /* variance over the expected variance */
    float outlier_cost;
} classes;

static void read_slots(const ht_pass *pass, const slots *s)
{
    const ht_beats *beats = &pass->beats;
    int event = 0;
    for (int k = 0; k < beats->count; k++) {
        s->driven[k] = beats->bit[k] ? pass->drive.height[event + 1] : 0;
        event += 1 + beats->bit[k];
        s->clock[k] = beats->level[k] + ht_sinc_read(&pass->sinc, pass->noise, beats->time[k]);
        s->slot[k] = s->driven[k] + ht_sinc_read(&pass->sinc, pass->noise, beats->middle[k]);
        s->variance[k] = ht_pass_variance(pass, beats->middle[k]);
    }
}

static void decide_heard(ht_pass *pass, const slots *s)
{
    ht_beats *beats = &pass->beats;
    float *usual = pass->scratch[5];
    float *quiet = pass->scratch[6];
    float *presence = pass->scratch[7];
    ht_running_median(s->clock, usual, beats->count);
    ht_running_median(s->variance, quiet, beats->count);
    for (int k = 0; k < beats->count; k++) {
        const float beside = ht_maxf(usual[ht_clamp_int(k - 3, 0, k)],
                                     usual[ht_clamp_int(k + 3, k, beats->count - 1)]);
        const float level = ht_maxf(HT_FAINTEST * sqrtf(quiet[k]),
                                    ht_maxf(ht_minf(usual[k], s->clock[k]) / 2, beside / 8));
        const float pulse = ht_maxf(s->clock[k], s->slot[k] - level / 4);
        presence[k] = level * (pulse - level / 2) / quiet[k] - PICKED_PEAK;
    }
    ht_decide_heard(beats, presence);
}

/* The level between two clock pulses. Their own mean follows a dropout, and a longer mean is less
 * noisy; each counts as far as the level really moves here. */
static void estimate_levels(ht_pass *pass, const slots *s, int from, int to)
{
    ht_beats *beats = &pass->beats;
    const int count = to - from;
    float *clock = pass->scratch[8];
    for (int k = from; k < to; k++) /* a click on one clock pulse is no change of level */
        clock[k - from] = ht_median3(s->clock[k > from ? k - 1 : k], s->clock[k],
                                     s->clock[k + 1 < to ? k + 1 : k]);
    float *slow = pass->scratch[5];
    float *swing = pass->scratch[6];
    float *movement = pass->scratch[7];
    ht_running_mean(clock, slow, count, LEVEL_RADIUS);
    for (int i = 0; i < count; i++)
        swing[i] = ht_square(clock[i] - slow[i]);
    ht_running_mean(swing, movement, count, LEVEL_RADIUS);
    for (int i = 0; i < count; i++) {
        const float variance = s->variance[from + i];
        const bool goes_on = ht_pulse_goes_on(clock + i, beats->paused + from + i, count - i);
        const float next = goes_on ? clock[i + 1] : clock[i];
        const float moves = ht_maxf(movement[i] - 1.5F * variance, 0);
        const float trust = moves / (moves + variance / 2);
        const float between = ht_pulse_level_between(clock[i], next);
        beats->level[from + i] = ht_maxf(slow[i] + trust * (between - slow[i]), 1e-6F);
        s->doubt[from + i] =
            trust * (variance / 2 + ht_square(between - ht_minf(clock[i], next)) / 6);
    }
}

/* An echo whose clock falls on the data slots lifts them all for a while. */
static void remove_bias(ht_pass *pass, const slots *s, int from, int to)
{
    const ht_beats *beats = &pass->beats;
    float *miss = pass->scratch[5];
    float *bias = pass->scratch[6];
    for (int k = from; k < to; k++) {
        const float share = s->slot[k] / beats->level[k];
        miss[k - from] = ht_clamp(share - (float)beats->bit[k], -0.3F, 0.3F);
    }
    ht_running_mean(miss, bias, to - from, BIAS_RADIUS);
    for (int k = from; k < to && to - from > BIAS_RADIUS; k++) {
        const float shift = bias[k - from] * beats->level[k];
        s->slot[k] -= ht_square(shift) > s->variance[k] / 4 ? shift : 0;
    }
}

static float expected_variance(const slots *s, int k, bool bit)
{
    return s->variance[k] + (bit ? s->doubt[k] : 0);
}

static classes measure_classes(const ht_beats *beats, const slots *s)
{
    const float prior = 8; /* so many ideal slots are counted in, for short clips */
    float counts[2] = {prior, prior};
    float sums[2] = {0, prior};
    float squares[2] = {prior, prior};
    float outliers = 0;
    for (int k = 0; k < beats->count; k++) {
        counts[beats->bit[k]] += beats->heard[k] ? 1.0F : 0;
        sums[beats->bit[k]] += beats->heard[k] ? ht_clamp(s->slot[k] / beats->level[k], -1, 2) : 0;
    }
    classes c = {.mean = {ht_clamp(sums[0] / counts[0], -0.25F, 0.25F),
                          ht_clamp(sums[1] / counts[1], 0.75F, 1.25F)}};
    for (int k = 0; k < beats->count; k++) {
        if (!beats->heard[k])
            continue;
        const bool bit = beats->bit[k];
        const float miss = ht_square(s->slot[k] - c.mean[bit] * beats->level[k]);
        const float errors = miss / expected_variance(s, k, bit);
        squares[bit] += ht_minf(errors, ht_square(OUTLIER_FROM));
        if (errors > ht_square(OUTLIER_FROM) && miss > ht_square(0.1F * beats->level[k]))
            outliers++;
    }
    for (int bit = 0; bit < 2; bit++)
        c.spread[bit] = ht_maxf(squares[bit] / counts[bit], 1);
    c.outlier_cost = -logf(FEWEST_OUTLIERS + outliers / (counts[0] + counts[1]));
    return c;
}

/* -log of the density of a miss, by the likelier of noise and an outlier. */
static float miss_cost(float miss, float variance, float level, const classes *c, float *width)
{
    const float wide = variance + ht_square(OUTLIER_SPREAD * level);
    const float as_noise = miss * miss / (2 * variance);
    const float as_outlier = miss * miss / (2 * wide) + c->outlier_cost;
    *width = as_noise < as_outlier ? variance : wide;
    return ht_minf(as_noise, as_outlier);
}

/* The briefest dropouts take more from a data pulse than from the clock pulses beside it. What is
 * left in the slot may then be all of a 1, and if nothing is left, it may have been one. */
static float allow_for_notch(const ht_pass *pass, const slots *s, const classes *c, int k,
                             float evidence)
{
    if (evidence >= FADED_ONE || k < HT_NOTCH_REACH || k + 1 + HT_NOTCH_REACH >= pass->beats.count)
        return evidence;
    const float noise = sqrtf(ht_minf(s->variance[k - 2], s->variance[k + 3]));
    if (!ht_pulse_is_notched(pass, s->clock, k, noise))
        return evidence;
    const float left = s->slot[k] - c->mean[0] * pass->beats.level[k];
    if (left > ht_maxf(FAINTEST_LEFT * pass->beats.level[k], OUTLIER_FROM * noise))
        return FADED_ONE;
    /* In a wider dropout the clock pulses show how deep it is. */
    const bool narrow =
        s->clock[k - 1] > NARROW * s->clock[k - 2] && s->clock[k + 2] > NARROW * s->clock[k + 3];
    return narrow ? ht_maxf(evidence, NOTCHED_ZERO) : evidence;
}

static void weigh_beat(ht_pass *pass, const slots *s, const classes *c, int k)
{
    ht_beats *beats = &pass->beats;
    const float level = beats->level[k];
    const float slot = ht_clamp(s->slot[k], c->mean[0] * level, c->mean[1] * level);
    float cost[2];
    float width[2];
    for (int bit = 0; bit < 2; bit++)
        cost[bit] = miss_cost(slot - c->mean[bit] * level,
                              c->spread[bit] * expected_variance(s, k, bit), level, c, &width[bit]);
    float evidence = cost[0] - cost[1] + logf(width[0] / width[1]) / 2;
    ht_pulse_weigh_click(pass, k, s->driven[k], &evidence);
    evidence = allow_for_notch(pass, s, c, k, evidence);
    beats->evidence[k] = evidence;
    beats->bit[k] = evidence > 0;
    beats->noise[k] = sqrtf(s->variance[k]);
    beats->error[k] = (s->slot[k] - c->mean[beats->bit[k]] * level) / beats->noise[k];
}

void ht_pulse_weigh(ht_pass *pass)
{
    const ht_beats *beats = &pass->beats;
    float *const *scratch = pass->scratch;
    const slots s = {scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]};
    read_slots(pass, &s);
    decide_heard(pass, &s);
    for (int from = 0, to = 0; from < beats->count; from = to) {
        while (to < beats->count && beats->heard[to] == beats->heard[from])
            to++;
        if (beats->heard[from]) {
            estimate_levels(pass, &s, from, to);
            remove_bias(pass, &s, from, to);
        }
    }
    const classes c = measure_classes(beats, &s);
    for (int k = 0; k < beats->count; k++) {
        if (beats->heard[k])
            weigh_beat(pass, &s, &c, k);
    }
}
