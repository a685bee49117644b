#include "decode/dsp/fraction.h"

#include <math.h>

void ht_sinc_init(ht_sinc *sinc)
{
    for (int phase = 0; phase < HT_PHASES; phase++) {
        float *taps = sinc->taps[phase];
        float sum = 0;
        for (int i = 0; i < HT_SINC_TAPS; i++) {
            const double x = HT_PI * (i - HT_SINC_BEFORE - (double)phase / HT_PHASES);
            const double hann = 0.5 + 0.5 * cos(x / (HT_SINC_TAPS / 2.0 + 0.5));
            taps[i] = (float)(x == 0 ? 1 : hann * sin(x) / x);
            sum += taps[i];
        }
        for (int i = 0; i < HT_SINC_TAPS; i++)
            taps[i] /= sum;
    }
}

void ht_shape_init(ht_shape *shape, const ht_sinc *sinc, const float *taps, int first, int count)
{
    float padded[HT_SHAPE_MAX + 3 * HT_FIR_BLOCK] = {0};
    ht_move(padded + HT_SINC_TAPS - 1, taps, count);
    shape->first = first - HT_SINC_BEFORE;
    shape->count = (count + HT_SINC_TAPS - 1 + HT_LANES - 1) / HT_LANES * HT_LANES;
    for (int phase = 0; phase < HT_PHASES; phase++) {
        float reversed[HT_SINC_TAPS];
        for (int i = 0; i < HT_SINC_TAPS; i++)
            reversed[i] = sinc->taps[phase][HT_SINC_TAPS - 1 - i];
        ht_correlate(padded, reversed, HT_SINC_TAPS, shape->rows[phase], shape->count);
    }
}

HT_WIDE void ht_shape_place(const ht_shape *shape, const float *times, const float *heights,
                            int count, float *signal)
{
    const int width = shape->count & -HT_LANES;
    for (int k = 0; k < count; k++) {
        const int steps = (int)((times[k] + 1024) * HT_PHASES + 0.5F);
        const float *restrict row = shape->rows[steps % HT_PHASES];
        float *restrict to = signal + (steps / HT_PHASES - 1024 + shape->first);
        const float height = heights[k];
        for (int i = 0; i < width; i++)
            to[i] += height * row[i];
    }
}

float ht_peak_near(const float *signal, int at, int reach)
{
    int top = at - reach;
    for (int i = top + 1; i <= at + reach; i++)
        top = signal[i] > signal[top] ? i : top;
    const float bend = 2 * signal[top] - signal[top - 1] - signal[top + 1];
    const float slope = (signal[top + 1] - signal[top - 1]) / 2;
    return (float)top + (bend > 0 ? ht_clamp(slope / bend, -0.5F, 0.5F) : 0);
}
