#include "decode/dsp/vector.h"

#include <math.h>
#include <string.h>

HT_WIDE void ht_correlate(const float *in, const float *taps, int tap_count, float *out, int count)
{
    enum {
        SUMS = HT_FIR_BLOCK / HT_LANES
    }; /* independent sums hide the adder's latency */
    for (int at = 0; at < count; at += HT_FIR_BLOCK) {
        ht_lanes sums[SUMS] = {{0}};
        for (int k = 0; k < tap_count; k++) {
            const ht_lanes *source = (const ht_lanes *)(in + at + k);
#pragma GCC unroll 8
            for (int i = 0; i < SUMS; i++)
                sums[i] += taps[k] * source[i];
        }
#pragma GCC unroll 8
        for (int i = 0; i < SUMS; i++)
            ((ht_lanes *)(out + at))[i] = sums[i];
    }
}

HT_WIDE void ht_dots(const float *a, const float *b, int count, float *out, int lags)
{
    enum {
        SUMS = 8
    };
    const int whole = count & -HT_LANES;
    for (int lag = 0; lag < lags; lag += SUMS) {
        ht_lanes sums[SUMS] = {{0}};
        for (int at = 0; at < whole; at += HT_LANES) {
#pragma GCC unroll 8
            for (int i = 0; i < SUMS; i++)
                sums[i] += *(const ht_lanes *)(a + at) * *(const ht_lanes *)(b + at + lag + i);
        }
        for (int i = 0; i < SUMS && lag + i < lags; i++)
            out[lag + i] =
                ht_lanes_total(&sums[i]) + ht_dot(a + whole, b + whole + lag + i, count - whole);
    }
}

HT_WIDE float ht_dot(const float *a, const float *b, int count)
{
    ht_lanes even = {0};
    ht_lanes odd = {0};
    int at = 0;
    for (; at + 2 * HT_LANES <= count; at += 2 * HT_LANES) {
        even += ((const ht_lanes *)(a + at))[0] * ((const ht_lanes *)(b + at))[0];
        odd += ((const ht_lanes *)(a + at))[1] * ((const ht_lanes *)(b + at))[1];
    }
    if (at + HT_LANES <= count) {
        even += *(const ht_lanes *)(a + at) * *(const ht_lanes *)(b + at);
        at += HT_LANES;
    }
    even += odd;
    float sum = ht_lanes_total(&even);
    for (; at < count; at++)
        sum += a[at] * b[at];
    return sum;
}

/* The largest of `values` and of `mirror` times them. */
static inline float largest_mirrored(const float *values, int count, float mirror)
{
    float tops[HT_LANES];
    for (int i = 0; i < HT_LANES; i++)
        tops[i] = -INFINITY;
    int at = 0;
    for (; at + HT_LANES <= count; at += HT_LANES) {
#pragma GCC unroll 1
        for (int i = 0; i < HT_LANES; i++)
            tops[i] = ht_maxf(tops[i], ht_maxf(values[at + i], mirror * values[at + i]));
    }
    float top = ht_maxf(ht_maxf(ht_maxf(tops[0], tops[4]), ht_maxf(tops[1], tops[5])),
                        ht_maxf(ht_maxf(tops[2], tops[6]), ht_maxf(tops[3], tops[7])));
    for (; at < count; at++)
        top = ht_maxf(top, ht_maxf(values[at], mirror * values[at]));
    return top;
}

HT_WIDE float ht_largest(const float *values, int count)
{
    return largest_mirrored(values, count, 1);
}

HT_WIDE float ht_largest_magnitude(const float *values, int count)
{
    return largest_mirrored(values, count, -1);
}

float ht_power(const float *values, int count)
{
    return count > 0 ? ht_dot(values, values, count) / (float)count : 0;
}

HT_WIDE void ht_pair_maxima(const float *restrict in, float *restrict out, int count)
{
    for (ptrdiff_t i = 0; i < count; i++)
        out[i] = ht_maxf(in[2 * i], in[2 * i + 1]);
}

HT_WIDE void ht_add_scaled(float *restrict sum, const float *restrict values, float factor,
                           int count)
{
    for (int i = 0; i < count; i++)
        sum[i] += factor * values[i];
}

void ht_move(float *to, const float *from, int count)
{
    memmove(to, from, (size_t)count * sizeof *to);
}

HT_WIDE void ht_fill(float *values, float value, int count)
{
    for (int i = 0; i < count; i++)
        values[i] = value;
}

void ht_taper(float *values, int count, int ramp)
{
    for (int i = 0; i < ramp; i++) {
        const float x = ((float)i + 0.5F) / (float)ramp;
        const float gain = x * x * (3 - 2 * x);
        values[i] *= gain;
        values[count - 1 - i] *= gain;
    }
}
