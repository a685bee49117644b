#include "decode/cancel/echo.h"

#include "decode/dsp/vector.h"

#include <math.h>

enum {
    HOP = HT_INVERSE_SIZE - HT_INVERSE_BEHIND - HT_INVERSE_AHEAD,
    DIRECT_TAPS = 8, /* to each side */
};

/* A null is not lifted by more than 14 dB: it holds only noise. */
static const float DEEPEST_NULL = 0.01F;

float ht_echo_energy(const ht_echo *echo)
{
    const float *direct = echo->taps + HT_ECHO_EARLY - DIRECT_TAPS;
    return ht_dot(echo->taps, echo->taps, HT_ECHO_TAPS) / ht_dot(direct, direct, 2 * DIRECT_TAPS) -
           1;
}

void ht_long_filter_design(ht_long_filter *filter, const ht_echo *echo, const ht_fft *fft)
{
    ht_fft_forward_from(fft, echo->taps, HT_ECHO_TAPS, -HT_ECHO_EARLY);
    ht_fill(filter->gains[0], 0, 2 * fft->bins);
    ht_add_scaled(filter->gains[0], fft->spectrum[0], 1 / (float)fft->size, 2 * fft->bins);
}

void ht_inverse_design(ht_long_filter *inverse, const ht_echo *echo, const ht_fft *fft)
{
    ht_fft_forward_from(fft, echo->taps, HT_ECHO_TAPS, -HT_ECHO_EARLY);
    float logs = 0;
    for (int i = 0; i < fft->bins; i++)
        logs += ht_log(ht_square(fft->spectrum[i][0]) + ht_square(fft->spectrum[i][1]) + 1e-6F);
    const float mean = expf(logs / (float)fft->bins), gain = sqrtf(mean) / (float)fft->size;
    for (int i = 0; i < fft->bins; i++) {
        const float *h = fft->spectrum[i];
        const float scale =
            gain * (1 + DEEPEST_NULL) / (h[0] * h[0] + h[1] * h[1] + DEEPEST_NULL * mean);
        inverse->gains[i][0] = scale * h[0];
        inverse->gains[i][1] = -scale * h[1];
    }
    inverse->scale = sqrtf(mean);
}

void ht_long_filter_run(const ht_long_filter *filter, const ht_fft *fft, ht_extent in, float *out,
                        int count)
{
    for (int at = 0; at < count; at += HOP) {
        const int from = ht_clamp_int(at - HT_INVERSE_BEHIND, -in.behind, in.ahead);
        const int to = ht_clamp_int(at + HOP + HT_INVERSE_AHEAD, from, in.ahead);
        ht_fft_forward_from(fft, in.at + from, to - from, from - at);
        ht_fft_multiply(fft, filter->gains[0]);
        ht_fft_inverse(fft);
        ht_move(out + at, fft->time, ht_clamp_int(count - at, 0, HOP));
    }
}
