#include "decode/dsp/fft.h"

#include "decode/dsp/vector.h"

#include <fftw3.h>

bool ht_fft_open(ht_fft *fft, int size)
{
    *fft = (ht_fft){size,
                    size / 2 + 1,
                    fftwf_alloc_real((size_t)size),
                    fftwf_alloc_complex((size_t)size / 2 + 1),
                    NULL,
                    NULL};
    if (!fft->time || !fft->spectrum)
        return false;
    /* Estimated plans are the same in every run, so the results are too. */
    fftwf_make_planner_thread_safe();
    fft->forward = fftwf_plan_dft_r2c_1d(size, fft->time, fft->spectrum, FFTW_ESTIMATE);
    fft->inverse = fftwf_plan_dft_c2r_1d(size, fft->spectrum, fft->time, FFTW_ESTIMATE);
    return fft->forward && fft->inverse;
}

void ht_fft_close(ht_fft *fft)
{
    if (fft->forward)
        fftwf_destroy_plan(fft->forward);
    if (fft->inverse)
        fftwf_destroy_plan(fft->inverse);
    fftwf_free(fft->time);
    fftwf_free(fft->spectrum);
    *fft = (ht_fft){0};
}

void ht_fft_forward(const ht_fft *fft, const float *samples, int count)
{
    ht_move(fft->time, samples, count);
    ht_fill(fft->time + count, 0, fft->size - count);
    fftwf_execute(fft->forward);
}

void ht_fft_forward_from(const ht_fft *fft, const float *samples, int count, int first)
{
    const int early = ht_clamp_int(-first, 0, count);
    ht_fill(fft->time, 0, fft->size);
    if (early > 0)
        ht_move(fft->time + fft->size + first, samples, early);
    if (early < count)
        ht_move(fft->time + first + early, samples + early, count - early);
    fftwf_execute(fft->forward);
}

HT_WIDE void ht_fft_multiply(const ht_fft *fft, const float *gains)
{
    float *x = fft->spectrum[0];
    for (int i = 0; i < 2 * fft->bins; i += 2) {
        const float real = x[i] * gains[i] - x[i + 1] * gains[i + 1];
        x[i + 1] = x[i] * gains[i + 1] + x[i + 1] * gains[i];
        x[i] = real;
    }
}

void ht_fft_inverse(const ht_fft *fft)
{
    fftwf_execute(fft->inverse);
}
