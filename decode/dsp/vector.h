/* The inner loops: filters and sums over arrays of floats. */
#ifndef HTTAPE_VECTOR_H
#define HTTAPE_VECTOR_H

#include <stddef.h>
#include <stdint.h>

/* Builds a function twice and picks the wider one at run time, where the loader can. Neither uses
 * fused multiply-add, so both give the same result. */
#if defined(__x86_64__) && defined(__gnu_linux__) && !defined(__clang__) &&                        \
    !defined(__SANITIZE_THREAD__)
#define HT_WIDE __attribute__((target_clones("avx2", "default")))
#else
#define HT_WIDE
#endif

#define HT_PI 3.14159265358979323846

/* Positions and counts inside a window of samples are ints, as they are often negative. */
enum {
    HT_LANES = 8,
    HT_FIR_BLOCK = 64
};

typedef float ht_lanes
    __attribute__((vector_size(HT_LANES * sizeof(float)), aligned(4), may_alias));
#define ht_lanes_at(values) (*(const ht_lanes *)(values))

static inline float ht_lanes_total(const ht_lanes *sums)
{
    const ht_lanes s = *sums;
    return ((s[0] + s[4]) + (s[1] + s[5])) + ((s[2] + s[6]) + (s[3] + s[7]));
}

/* Unlike fminf and fmaxf, these compile to one instruction. */
static inline float ht_minf(float a, float b)
{
    return a < b ? a : b;
}

static inline float ht_maxf(float a, float b)
{
    return a > b ? a : b;
}

static inline float ht_clamp(float value, float low, float high)
{
    return ht_minf(ht_maxf(value, low), high);
}

static inline int ht_clamp_int(int value, int low, int high)
{
    const int capped = value > high ? high : value;
    return capped < low ? low : capped;
}

static inline float ht_square(float value)
{
    return value * value;
}

/* The natural logarithm of a positive number, to within 0.001, in a tenth of logf's time. */
static inline float ht_log(float value)
{
    union {
        float number;
        int32_t bits;
    } x = {value};
    const int exponent = (x.bits >> 23) - 127;
    x.bits = (x.bits & 0x7FFFFF) | 0x3F800000;
    const float m = x.number - 1;
    return 0.6931472F * (float)exponent + m * (0.98662F + m * (-0.40903F + m * 0.11556F));
}

/* Rounds a value above -1024. */
static inline int ht_round(float value)
{
    return (int)(value + 1024.5F) - 1024;
}

/* out[i] = sum of taps[k] * in[i + k]. `count` is rounded up to a multiple of HT_FIR_BLOCK. */
void ht_correlate(const float *in, const float *taps, int tap_count, float *out, int count);
float ht_dot(const float *a, const float *b, int count);
/* out[k] = ht_dot(a, b + k, count), for each k below `lags`. `b` is read 8 beyond that. */
void ht_dots(const float *a, const float *b, int count, float *out, int lags);
float ht_largest(const float *values, int count);
float ht_largest_magnitude(const float *values, int count);
/* The mean of their squares. */
float ht_power(const float *values, int count);
/* out[i] = the larger of in[2 i] and in[2 i + 1]. */
void ht_pair_maxima(const float *in, float *out, int count);
void ht_add_scaled(float *sum, const float *values, float factor, int count);
void ht_move(float *to, const float *from, int count);
void ht_fill(float *values, float value, int count);

/* Fades `ramp` values in at the start and out at the end. */
void ht_taper(float *values, int count, int ramp);

#endif
