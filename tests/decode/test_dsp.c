/* The numerical parts, against values worked out by hand. */
#include "decode/dsp/fraction.h"
#include "decode/dsp/smooth.h"
#include "decode/dsp/toeplitz.h"
#include "decode/signal/condition.h"
#include "tests/support/rig.h"

#include <math.h>
#include <stdlib.h>

static void correlation_is_a_sliding_sum(void **state)
{
    (void)state;
    float in[HT_FIR_BLOCK + 16];
    float out[HT_FIR_BLOCK];
    for (size_t i = 0; i < RIG_COUNT(in); i++)
        in[i] = (float)(i * i);
    ht_correlate(in, (const float[]){1, -2, 1}, 3, out, HT_FIR_BLOCK);
    for (int i = 0; i < HT_FIR_BLOCK; i++)
        rig_assert_near(out[i], 2, 0);               /* the second difference of a square */
    rig_assert_near(ht_dot(in, in, 27), 2610621, 0); /* the fourth powers up to 26 */
}

static void autocorrelation_counts_every_pair_once(void **state)
{
    (void)state;
    float ones[100];
    float lags[20];
    ht_fill(ones, 1, 100);
    ht_autocorrelate(ones, 100, lags, 20);
    for (int k = 0; k < 20; k++)
        rig_assert_near(lags[k], (100 - k) / 100.0, 1e-6);
}

static void the_whitener_undoes_a_one_pole_filter(void **state)
{
    (void)state;
    float taps[4];
    rig_assert_near(ht_whitener((const float[]){1, 0.8F, 0.64F, 0.512F}, 4, taps), 0.36, 1e-6);
    for (int i = 0; i < 4; i++)
        rig_assert_near(taps[i], ((const double[]){1, -0.8, 0, 0})[i], 1e-6);
}

static void the_solver_inverts_and_knows_a_singular_matrix(void **state)
{
    (void)state;
    float x[3];
    ht_matrix matrix;
    ht_toeplitz_fill(&matrix, (const float[]){4, 1, 0}, 3);
    matrix.at[1][1]++;
    assert_true(ht_solve(&matrix, (const float[]){6, 14, 14}, 3, x));
    for (int i = 0; i < 3; i++)
        rig_assert_near(x[i], i + 1, 1e-5);
    ht_toeplitz_fill(&matrix, (const float[]){1, 1}, 2);
    assert_false(ht_solve(&matrix, (const float[]){1, 2}, 2, x));
}

static void robust_statistics(void **state)
{
    (void)state;
    float out[8];
    ht_running_median((const float[]){1, 1, 9, 1, 1, 5, 5, 5}, out, 8);
    assert_memory_equal(out, ((const float[]){1, 1, 1, 1, 5, 5, 5, 5}), sizeof out);
    ht_running_mean((const float[]){0, 3, 6, 0}, out, 4, 1);
    assert_memory_equal(out, ((const float[]){1.5F, 3, 3, 3}), 4 * sizeof *out);
    rig_assert_near(ht_quantile((float[]){7, 2, 2, 9, 2, 4, 8}, 7, 0.5F), 4, 0);
    rig_assert_near(ht_quantile((float[]){3, 3, 3}, 3, 0.9F), 3, 0);
}

static void a_tone_is_read_between_its_samples(void **state)
{
    (void)state;
    ht_sinc sinc;
    float tone[32];
    ht_sinc_init(&sinc);
    for (int i = 0; i < 32; i++)
        tone[i] = cosf(0.85F * ((float)i - 16.3F)); /* 3 kHz */
    rig_assert_near(ht_sinc_read(&sinc, tone, 10.375F), cos(0.85 * (10.375 - 16.3)), 0.005);
    rig_assert_near(ht_peak_near(tone, 15, 2), 16.3, 0.02);
}

/* The gain of the conditioner for a tone, which must come out with no delay. */
static double conditioned_gain(double rate_hz, double tone_hz)
{
    const size_t count = (size_t)rate_hz;
    float *in = malloc(count * sizeof *in);
    for (size_t i = 0; i < count; i++)
        in[i] = (float)sin(2 * HT_PI * tone_hz * (double)i / rate_hz);
    ht_conditioner *conditioner = ht_conditioner_create(rate_hz);
    ht_frame frame = {0};
    size_t done = 0;
    for (int frames = 0; frames<2; frames += frame.count> 0)
        done += ht_conditioner_feed(conditioner, in + done, count - done, &frame);
    double in_phase = 0;
    double power = 0;
    for (int i = 0; i < frame.count; i++) {
        const double seconds = (HT_FRAME_SAMPLES + i) / ht_conditioner_rate_hz(conditioner);
        in_phase += 2 * frame.samples[i] * sin(2 * HT_PI * tone_hz * seconds) / frame.count;
        power += 2.0 * frame.samples[i] * frame.samples[i] / frame.count;
    }
    rig_assert_near(in_phase, sqrt(power), 0.03);
    ht_conditioner_destroy(conditioner);
    free(in);
    return sqrt(power);
}

static void the_conditioner_keeps_the_band_and_drops_hum_and_aliases(void **state)
{
    (void)state;
    static const double RATES_HZ[] = {8000, 22050, 44100, 48000, 192000};
    for (size_t i = 0; i < RIG_COUNT(RATES_HZ); i++) {
        rig_assert_near(conditioned_gain(RATES_HZ[i], 3000), 1, 0.01);
        rig_assert_near(conditioned_gain(RATES_HZ[i], 440), 1, 0.01);
        rig_assert_near(conditioned_gain(RATES_HZ[i], 100), 0, 0.02);
    }
    rig_assert_near(conditioned_gain(44100, 15625), 0, 0.001);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(correlation_is_a_sliding_sum),
        cmocka_unit_test(autocorrelation_counts_every_pair_once),
        cmocka_unit_test(the_whitener_undoes_a_one_pole_filter),
        cmocka_unit_test(the_solver_inverts_and_knows_a_singular_matrix),
        cmocka_unit_test(robust_statistics),
        cmocka_unit_test(a_tone_is_read_between_its_samples),
        cmocka_unit_test(the_conditioner_keeps_the_band_and_drops_hum_and_aliases),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
