/* Running and robust statistics. Input and output must not overlap. */
#ifndef HTTAPE_SMOOTH_H
#define HTTAPE_SMOOTH_H

#include "decode/dsp/vector.h"

static inline float ht_median3(float a, float b, float c)
{
    return ht_maxf(ht_minf(a, b), ht_minf(ht_maxf(a, b), c));
}

/* The median of each five neighbours: it drops outliers and keeps steps. */
void ht_running_median(const float *in, float *out, int count);

/* The mean of the values within `radius` of each, as far as they exist. */
void ht_running_mean(const float *in, float *out, int count, int radius);

/* The value below which `share` of them lie; 0 if there are none. Reorders `values`. */
float ht_quantile(float *values, int count, float share);

#endif
