/* A real Fourier transform of one size, with its buffers. */
#ifndef HTTAPE_DSP_FFT_H
#define HTTAPE_DSP_FFT_H

#include <stdbool.h>

typedef struct {
    int size, bins;
    float *time;
    float (*spectrum)[2];
    void *forward, *inverse;
} ht_fft;

/* Returns false when memory runs out. Either way, end it with ht_fft_close. */
bool ht_fft_open(ht_fft *fft, int size);
void ht_fft_close(ht_fft *fft);

/* Transforms `count` samples, followed by zeros. */
void ht_fft_forward(const ht_fft *fft, const float *samples, int count);
/* The same if samples[0] lies at the time `first`; what is before 0 wraps around. */
void ht_fft_forward_from(const ht_fft *fft, const float *samples, int count, int first);
/* Multiplies `spectrum` by a complex gain for each bin. */
void ht_fft_multiply(const ht_fft *fft, const float *gains);
/* From `spectrum`, which it spoils, to `size` times the signal in `time`. */
void ht_fft_inverse(const ht_fft *fft);

#endif
