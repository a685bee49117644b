/* A click can look like a pulse to the matched filter, but it is shorter. Each bit value is given
 * the few samples that suit it worst for nothing, and is judged on the others. */
#include "decode/modem/pulse.h"

#include "decode/dsp/smooth.h"

#include <math.h>

enum {
    REACH = 12,
    WIDTH = 2 * REACH,
    BLANKED = 4,
    MOST_HALVES = 8
};

static const float CLICK_OVER_NOISE = 28; /* in power: 5.3 standard deviations */
static const float CLICK_OVER_PULSE = 0.02F;
static const float CRACKLE = 0.5F;    /* of a pulse's energy */
static const float UNSURE = 3;        /* nats */
static const float SHIFT_COST = 1.5F; /* nats for each half of a sample */

/* In nats. The click's own tails are noise of unknown strength, hence the logarithm. */
static float cost_of(float energy, float power)
{
    return (WIDTH - BLANKED) / 2.0F * logf(ht_maxf(energy, 0) + power * WIDTH / 4 + 1e-20F);
}

static float cost_around_click(const float *residual, float power)
{
    return cost_of(ht_dot(residual, residual, WIDTH) - ht_largest_burst(residual, WIDTH, BLANKED),
                   power);
}

/* The power of the residual on both sides, past any further click. */
static float power_nearby(const float *residual)
{
    enum {
        SPAN = 40
    };
    float powers[5];
    for (int i = 0; i < 5; i++) {
        const float *from = residual + (i - 2) * SPAN - SPAN / 2;
        powers[i] = ht_dot(from, from, SPAN) / SPAN;
    }
    return ht_quantile(powers, 5, 0.5F);
}

static void add_pulse(const ht_pass *pass, float delay, float height, float *out)
{
    enum {
        MARGIN = HT_SHAPE_MAX
    };
    float padded[3 * MARGIN] = {0};
    ht_move(padded + MARGIN + pass->pulse.first, pass->pulse.taps, pass->pulse.count);
    for (int i = 0; i < WIDTH; i++)
        out[i] += height * ht_sinc_read(&pass->sinc, padded + MARGIN, (float)(i - REACH) - delay);
}

bool ht_pulse_weigh_click(ht_pass *pass, int beat, float driven, float *evidence)
{
    const float level = pass->beats.level[beat];
    const int at = ht_clamp_int(ht_round(pass->beats.middle[beat]), 0, pass->count);
    const float *residual = pass->residual + at - REACH;
    const float peak = ht_square(ht_largest_magnitude(residual, WIDTH));
    const float pulse_energy = level * level * pass->pulse.energy;
    if (peak < CLICK_OVER_PULSE * pulse_energy)
        return false;
    const float power = power_nearby(pass->residual + at);
    if (peak < CLICK_OVER_NOISE * power)
        return false;

    const float delay = ht_minf(pass->beats.middle[beat] - (float)at, 1);
    float bare[WIDTH]; /* the slot with nothing taken out */
    ht_move(bare, residual, WIDTH);
    add_pulse(pass, delay, driven, bare);
    /* What seems a click may be the pulse itself, a little out of place. */
    float cost_of_1 = INFINITY;
    for (int halves = -MOST_HALVES; halves <= MOST_HALVES; halves++) {
        float left[WIDTH];
        ht_move(left, bare, WIDTH);
        add_pulse(pass, delay + (float)halves / 2, -level, left);
        cost_of_1 =
            ht_minf(cost_of_1, cost_around_click(left, power) + SHIFT_COST * fabsf((float)halves));
    }
    const float cost_of_0 = cost_around_click(bare, power);
    /* If both readings leave much of a pulse's energy over, more has happened than one click. */
    const bool crackles = ht_minf(cost_of_0, cost_of_1) > cost_of(CRACKLE * pulse_energy, power);
    const float most = crackles ? UNSURE : INFINITY;
    *evidence = ht_clamp(cost_of_0 - cost_of_1, -most, most);
    return true;
}
