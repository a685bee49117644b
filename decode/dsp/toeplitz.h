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

/* Solves (R + diagonal) * solution = target, where R[i][j] = lags[|i - j|]. Returns false if that
 * matrix is singular. */
bool ht_toeplitz_solve(const float *lags, const float *diagonal, const float *target, int count,
                       float *solution);

#endif
