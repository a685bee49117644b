/* Least squares on stationary signals, by Levinson's recursion. */
#ifndef HTTAPE_TOEPLITZ_H
#define HTTAPE_TOEPLITZ_H

enum {
    HT_TOEPLITZ_MAX = 96
};

/* lags[k] = the mean of signal[i] * signal[i + k]. */
void ht_autocorrelate(const float *signal, int count, float *lags, int lag_count);

/* The filter, with taps[0] = 1, that turns noise with this autocorrelation white. Returns the power
 * that it leaves. */
float ht_whitener(const float *lags, int count, float *taps);

/* Solves R * solution = target, where R[i][j] = lags[|i - j|]. */
void ht_toeplitz_solve(const float *lags, const float *target, int count, float *solution);

#endif
