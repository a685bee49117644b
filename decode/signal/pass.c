#include "decode/signal/pass.h"

#include "decode/dsp/smooth.h"
#include "decode/modem/modem.h"

#include <stdlib.h>

enum {
    SIGNALS = 4 + HT_PASS_SCRATCH,
    STRIDE = HT_PADDED + 80, /* keeps the signals out of each other's cache lines */
    SPILL = HT_PAD / 2,      /* how far beyond the window `white` and `residual` hold */
    STEADY_RADIUS = 32,      /* in noise blocks: 70 ms */
};

ht_pass *ht_pass_create(void)
{
    ht_pass *pass = calloc(1, sizeof *pass + sizeof(float) * SIGNALS * STRIDE);
    if (!pass)
        return NULL;
    float *signal = pass->storage + HT_PAD;
    pass->white = signal;
    pass->matched = signal + STRIDE;
    pass->residual = signal + 2 * STRIDE;
    pass->noise = signal + 3 * STRIDE;
    for (int i = 0; i < HT_PASS_SCRATCH; i++)
        pass->scratch[i] = signal + (4 + i) * STRIDE;
    ht_sinc_init(&pass->sinc);
    return pass;
}

/* Scaled so that one impulse of the drive comes out at its own height. */
static void match(const ht_pass *pass, const float *in, float *out)
{
    enum {
        BEYOND = SPILL - HT_SHAPE_MAX
    };
    float taps[HT_SHAPE_MAX] = {0};
    ht_add_scaled(taps, pass->pulse.taps, 1 / pass->pulse.energy, pass->pulse.count);
    ht_correlate(in + pass->pulse.first - BEYOND, taps, pass->pulse.count, out - BEYOND,
                 pass->count + 2 * BEYOND);
}

void ht_pass_filter(ht_pass *pass, const ht_lock *lock, const float *samples, int count)
{
    pass->lock = lock;
    pass->samples = samples;
    pass->count = count;
    ht_lock_pulse(lock, &pass->pulse);
    ht_whiten(lock->whitener, samples - SPILL, pass->white - SPILL, count + 2 * SPILL);
    match(pass, pass->white, pass->matched);
}

void ht_pass_render(ht_pass *pass, const ht_filter *filter, float factor, float *signal)
{
    float taps[HT_SHAPE_MAX] = {0};
    ht_add_scaled(taps, filter->taps, factor, filter->count);
    ht_shape_init(&pass->shape, &pass->sinc, taps, filter->first, filter->count);
    const ht_drive *drive = &pass->drive;
    if (!pass->lock->modem->code) {
        ht_shape_place(&pass->shape, drive->time, drive->height, drive->count, signal);
        return;
    }
    float *slopes = pass->scratch[HT_PASS_SCRATCH - 1];
    ht_fill(slopes - HT_PAD, 0, pass->count + 2 * HT_PAD);
    ht_shape_place(&pass->shape, drive->time, drive->height, drive->count, slopes);
    float sum = 0;
    for (int t = -SPILL; t < pass->count + SPILL; t++) {
        sum += slopes[t];
        signal[t] += sum;
    }
}

/* A long average is the more exact, so it stands until a shorter one clearly disagrees. */
static float choose_variance(float own, float near, float steady)
{
    float variance = steady;
    if (near > 2 * steady)
        variance = near;
    else if (near < steady / 3)
        variance = 1.5F * near;
    return own > 6 * variance ? own : variance;
}

/* The share of a block's noise that is not one click. A click harms only the bit that it falls on,
 * and that is the modem's business; a pulse that the path missed is longer, and harms them all. */
static float share_without_click(const ht_filter *pulse, const float *residual)
{
    enum {
        SPAN = HT_NOISE_BLOCK + 16,
        CLICK = 5
    };
    const float *from = residual - 8;
    const float share =
        1 - ht_largest_burst(from, SPAN, CLICK) / (ht_dot(from, from, SPAN) + 1e-20F);
    const float of_pulse = 1 - ht_largest_burst(pulse->taps, pulse->count, CLICK) / pulse->energy;
    return share < ht_minf(0.15F, of_pulse / 2) ? ht_maxf(2 * share, 0.01F) : 1;
}

static void measure_variance(ht_pass *pass)
{
    const int blocks = pass->count / HT_NOISE_BLOCK + 1;
    float *own = pass->scratch[0];
    float *near = pass->scratch[1];
    float *tamed = pass->scratch[2];
    float *steady = pass->scratch[3];
    for (int i = 0; i < blocks; i++) {
        const float *noise = pass->noise + i * HT_NOISE_BLOCK;
        own[i] = ht_dot(noise, noise, HT_NOISE_BLOCK) / HT_NOISE_BLOCK + 1e-12F;
    }
    ht_running_median(own, near, blocks);
    for (int i = 0; i < blocks; i++)
        tamed[i] = ht_minf(own[i], 4 * near[i]);
    ht_running_mean(tamed, steady, blocks, STEADY_RADIUS);
    for (int i = 0; i < blocks; i++) {
        if (own[i] > 6 * near[i] && !pass->lock->modem->code)
            own[i] *= share_without_click(&pass->pulse, pass->residual + i * HT_NOISE_BLOCK);
        pass->variance[i] = choose_variance(own[i], near[i], steady[i]);
    }
}

float ht_pass_variance(const ht_pass *pass, float time)
{
    enum {
        NEAR = HT_NOISE_BLOCK / 6
    };
    const int last = pass->count / HT_NOISE_BLOCK;
    return ht_maxf(pass->variance[ht_clamp_int(((int)time - NEAR) / HT_NOISE_BLOCK, 0, last)],
                   pass->variance[ht_clamp_int(((int)time + NEAR) / HT_NOISE_BLOCK, 0, last)]);
}

void ht_pass_subtract(ht_pass *pass)
{
    ht_move(pass->residual - SPILL, pass->white - SPILL, pass->count + 2 * SPILL);
    ht_pass_render(pass, &pass->pulse, -1, pass->residual);
    match(pass, pass->residual, pass->noise);
}

void ht_pass_run(ht_pass *pass, const ht_lock *lock, const float *samples, int count, float anchor)
{
    ht_pass_filter(pass, lock, samples, count);
    pass->anchor = anchor;
    lock->modem->track(pass);
    ht_pass_subtract(pass);
    measure_variance(pass);
    lock->modem->weigh(pass);
}

void ht_pass_try(ht_pass *pass, const ht_lock *lock, const float *samples, int count)
{
    pass->trial = true;
    ht_pass_run(pass, lock, samples, count, -1);
    pass->trial = false;
}

int ht_beats_find(const ht_beats *beats, float time)
{
    int low = 0;
    for (int high = beats->count; low < high;) {
        const int middle = (low + high) / 2;
        if (beats->time[middle] < time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
