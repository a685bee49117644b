/* Least squares on stationary signals. */
#ifndef HTTAPE_TOEPLITZ_H
#define HTTAPE_TOEPLITZ_H

#include <stdbool.h>

enum {
    HT_TOEPLITZ_MAX = 96
};

/* lags[k] = the mean of signal[i] * signal[i + k]. */
void ht_autocorrelate(const float *signal, int count, float *lags, int lag_count);

/* The filter, with taps[0] = 1, that turns noise with this autocorrelation white. Returns the power
 * that it leaves. */
float ht_whitener(const float *lags, int count, float *taps);

/* Continues an autocorrelation from its first `known` lags, assuming nothing more of the noise. */
void ht_extend_lags(float *lags, int known, int count);

/* Of a symmetric matrix, only what lies on and below the diagonal is read. */
typedef struct {
    float at[HT_TOEPLITZ_MAX][HT_TOEPLITZ_MAX];
} ht_matrix;

void ht_toeplitz_fill(ht_matrix *matrix, const float *lags, int count); /* with lags[i - j] */
/* Solves matrix * solution = target, and spoils the matrix. Returns false if it is singular. */
bool ht_solve(ht_matrix *matrix, const float *target, int count, float *solution);

#endif
