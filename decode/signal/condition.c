/* One overlap-save pass does it all: the inverse transform has another length than the forward one,
 * which changes the rate, and the bins in between are weighted. */
#include "decode/signal/condition.h"

#include "decode/dsp/vector.h"
#include "decode/signal/hum.h"

#include <fftw3.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

enum {
    OUT_SIZE = 8192, /* larger transforms leave the cache, and cost twice as much */
    /* So many 32nds of a transform are dropped at each end: 35 ms for the filters to ring. */
    MARGIN_PARTS = 3,
    PARTS = 32,
    BINS = OUT_SIZE / 2 + 1,
    HOLD = 4,
    BAND_BINS = 8, /* 21 Hz */
    FIRST_BAND = 14,
    BANDS = 256,
};

/* Low enough to leave the slowest square waves, near 400 Hz, their shape. */
static const double STOP_BELOW_HZ = 30;
static const double PASS_ABOVE_HZ = 110;
/* Slower "audio" is no recording, but a list of levels that an emulator holds until the next. */
static const double LOWEST_SAMPLED_HZ = 5000;
/* A slow roll-off keeps a click short. */
static const double TOP_ROLL_OFF = 0.3;

struct ht_conditioner {
    double rate_hz;
    int hold; /* each input sample is used this many times */
    int in_size, in_margin;
    int filled;   /* of `in` */
    int unspoken; /* input samples that no frame has covered yet */
    bool started;
    float *in, *out;
    fftwf_complex *spectrum;
    fftwf_plan forward, inverse;
    float gain[BINS];
    float sizes[BANDS]; /* the roots of the last frame's shares of its power */
};

static bool has_small_factors(int number)
{
    for (int factor = 2; factor <= 7; factor++) {
        while (number % factor == 0)
            number /= factor;
    }
    return number == 1;
}

/* A fast transform size that lasts about as long as OUT_SIZE working samples. */
static int input_size(double rate_hz)
{
    enum {
        UNIT = HOLD * PARTS
    };
    const int ideal = (int)lround(OUT_SIZE * rate_hz / HT_WORKING_RATE_HZ / UNIT);
    for (int off = 0;; off++) {
        if (has_small_factors(ideal - off))
            return UNIT * (ideal - off);
        if (has_small_factors(ideal + off))
            return UNIT * (ideal + off);
    }
}

static double ramp(double x, double from, double to)
{
    return 0.5 - 0.5 * cos(HT_PI * fmin(fmax((x - from) / (to - from), 0), 1));
}

static void design_gain(ht_conditioner *c, double input_rate_hz)
{
    const double top_hz = fmin(c->rate_hz, input_rate_hz) / 2;
    const double roll_off = input_rate_hz < 0.8 * c->rate_hz ? TOP_ROLL_OFF / 4 : TOP_ROLL_OFF;
    for (int bin = 0; bin < BINS; bin++) {
        const double hz = bin * c->rate_hz / OUT_SIZE;
        c->gain[bin] = (float)(ramp(hz, STOP_BELOW_HZ, PASS_ABOVE_HZ) *
                               ramp(hz, top_hz, top_hz * (1 - roll_off)) / c->in_size);
    }
}

ht_conditioner *ht_conditioner_create(double input_rate_hz)
{
    ht_conditioner *c = calloc(1, sizeof *c);
    if (!c)
        return NULL;
    c->hold = input_rate_hz < LOWEST_SAMPLED_HZ ? HOLD : 1;
    input_rate_hz *= c->hold;
    c->in_size = input_size(input_rate_hz);
    c->filled = c->in_margin = c->in_size / PARTS * MARGIN_PARTS;
    c->rate_hz = input_rate_hz * OUT_SIZE / c->in_size;
    design_gain(c, input_rate_hz);
    const size_t bins = (size_t)(c->in_size > OUT_SIZE ? c->in_size : OUT_SIZE) / 2 + 1;
    c->in = fftwf_alloc_real((size_t)c->in_size);
    c->out = fftwf_alloc_real(OUT_SIZE);
    c->spectrum = fftwf_alloc_complex(bins);
    if (c->in && c->out && c->spectrum) {
        /* Estimated plans are the same in every run, so the results are too. */
        fftwf_make_planner_thread_safe();
        c->forward = fftwf_plan_dft_r2c_1d(c->in_size, c->in, c->spectrum, FFTW_ESTIMATE);
        c->inverse = fftwf_plan_dft_c2r_1d(OUT_SIZE, c->spectrum, c->out, FFTW_ESTIMATE);
    }
    if (c->forward && c->inverse)
        return c;
    ht_conditioner_destroy(c);
    return NULL;
}

void ht_conditioner_destroy(ht_conditioner *conditioner)
{
    if (!conditioner)
        return;
    if (conditioner->forward)
        fftwf_destroy_plan(conditioner->forward);
    if (conditioner->inverse)
        fftwf_destroy_plan(conditioner->inverse);
    fftwf_free(conditioner->in);
    fftwf_free(conditioner->out);
    fftwf_free(conditioner->spectrum);
    free(conditioner);
}

double ht_conditioner_rate_hz(const ht_conditioner *conditioner)
{
    return conditioner->rate_hz;
}

HT_WIDE static float clipped_share(const float *samples, int count, float peak)
{
    const float rail = 0.995F * peak;
    int flat = 0;
    for (int i = 1; i < count; i++)
        flat += (fabsf(samples[i]) > rail) & (fabsf(samples[i - 1]) > rail);
    return (float)flat / (float)count;
}

HT_WIDE static void weigh_bins(fftwf_complex *restrict spectrum, const float *restrict gain,
                               int count)
{
    for (int bin = 0; bin < count; bin++) {
        spectrum[bin][0] *= gain[bin];
        spectrum[bin][1] *= gain[bin];
    }
}

/* With the last frame's. Each band takes in those that a little wow moves its lines to. */
static float compare_spectrum(ht_conditioner *c, const float *powers)
{
    float pooled[BANDS], total = 0, likeness = 0;
    for (int band = 0; band < BANDS; band++) {
        const int reach = 1 + band / 80;
        pooled[band] = 0;
        for (int i = band > reach ? band - reach : 0; i <= band + reach && i < BANDS; i++)
            pooled[band] += powers[i];
        total += pooled[band];
    }
    for (int band = 0; band < BANDS; band++) {
        const float size = sqrtf(pooled[band] / total);
        likeness += size * c->sizes[band];
        c->sizes[band] = size;
    }
    return likeness;
}

HT_WIDE static void describe_spectrum(ht_conditioner *c, ht_frame_traits *traits)
{
    float powers[BANDS], total = 1e-30F, entropy = 0;
    for (int band = 0; band < BANDS; band++) {
        const float *x = c->spectrum[(FIRST_BAND + band) * BAND_BINS];
        float sums[4] = {0};
        for (int i = 0; i < 2 * BAND_BINS; i++)
            sums[i % 4] += x[i] * x[i];
        powers[band] = (sums[0] + sums[1]) + (sums[2] + sums[3]) + 1e-30F;
        total += powers[band];
    }
    traits->likeness = compare_spectrum(c, powers);
    for (int band = 0; band < BANDS; band++)
        entropy -= powers[band] / total * ht_log(powers[band] / total + 1e-30F);
    traits->lines = 0;
    for (int band = 4; band < BANDS - 4; band++) {
        const float beside =
            (powers[band - 4] + powers[band - 3]) + (powers[band + 3] + powers[band + 4]);
        traits->lines += powers[band] > 1.5F * beside ? powers[band] / total : 0;
    }
    traits->power = 2 * total;
    traits->breadth = expf(entropy) / BANDS;
}

static void run_frame(ht_conditioner *c, ht_frame *frame)
{
    const int hop = c->in_size - 2 * c->in_margin;
    const int covered = c->unspoken < hop ? c->unspoken : hop;
    const int bins = c->in_size < OUT_SIZE ? c->in_size / 2 + 1 : BINS;
    frame->samples = c->out + OUT_SIZE / PARTS * MARGIN_PARTS;
    frame->count = (int)ceil((double)covered * HT_FRAME_SAMPLES / hop);
    frame->traits.peak = ht_largest_magnitude(c->in + c->in_margin, covered);
    frame->traits.clipped =
        clipped_share(c->in + c->in_margin, (covered + 7) / 8, frame->traits.peak);

    fftwf_execute(c->forward);
    const ht_hum hum = ht_hum_notch(c->spectrum, c->rate_hz / OUT_SIZE);
    weigh_bins(c->spectrum, c->gain, bins);
    ht_fill(c->spectrum[bins], 0, 2 * (BINS - bins));
    describe_spectrum(c, &frame->traits);
    fftwf_execute(c->inverse);
    ht_hum_subtract(&hum, c->out, OUT_SIZE);

    c->filled = 2 * c->in_margin;
    ht_move(c->in, c->in + hop, c->filled);
    c->unspoken -= covered;
}

size_t ht_conditioner_feed(ht_conditioner *conditioner, const float *samples, size_t count,
                           ht_frame *frame)
{
    ht_conditioner *c = conditioner;
    if (!c->started) /* holding the end values spares a recording with an offset two steps */
        ht_fill(c->in, samples[0], c->in_margin);
    c->started = true;
    const size_t hold = (size_t)c->hold;
    const size_t room = (size_t)(c->in_size - c->filled) / hold;
    const size_t taken = count < room ? count : room;
    float *to = c->in + c->filled;
    if (hold == 1)
        ht_move(to, samples, (int)taken);
    for (size_t i = 0; i < taken * hold && hold > 1; i++)
        to[i] = samples[i / hold];
    c->filled += (int)(taken * hold);
    c->unspoken += (int)(taken * hold);
    frame->count = 0;
    if (taken == room)
        run_frame(c, frame);
    return taken;
}

void ht_conditioner_drain(ht_conditioner *conditioner, ht_frame *frame)
{
    ht_conditioner *c = conditioner;
    frame->count = 0;
    if (c->unspoken == 0)
        return;
    ht_fill(c->in + c->filled, c->in[c->filled - 1], c->in_size - c->filled);
    run_frame(c, frame);
}
