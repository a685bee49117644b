#include "decode/dsp/toeplitz.h"

#include "decode/dsp/vector.h"

#include <math.h>

typedef struct {
    double taps[HT_TOEPLITZ_MAX];
    double error; /* the power that the prediction leaves */
} predictor;

void ht_autocorrelate(const float *signal, int count, float *lags, int lag_count)
{
    const int bulk = ht_clamp_int(count - lag_count - HT_LANES, 0, count);
    ht_fill(lags, 0, lag_count);
    if (bulk > 0)
        ht_dots(signal, signal, bulk, lags, lag_count);
    for (int k = 0; k < lag_count && k < count; k++)
        lags[k] =
            (lags[k] + ht_dot(signal + bulk, signal + bulk + k, count - bulk - k)) / (float)count;
}

/* Levinson's step to `order`. Returns false, and changes nothing, if the matrix is singular.
 */
static bool predictor_grow(predictor *p, const float *lags, int order)
{
    double miss = 0;
    for (int i = 0; i < order; i++)
        miss += p->taps[i] * lags[order - i];
    if (!(fabs(miss) < p->error))
        return false;
    const double reflection = -miss / p->error;
    for (int low = 0, high = order; low <= high; low++, high--) {
        const double a = p->taps[low];
        const double b = p->taps[high];
        p->taps[low] = a + reflection * b;
        p->taps[high] = b + reflection * a;
    }
    p->error *= 1 - reflection * reflection;
    return true;
}

float ht_whitener(const float *lags, int count, float *taps)
{
    predictor p = {.taps = {1}, .error = lags[0]};
    int order = 1;
    while (order < count && predictor_grow(&p, lags, order))
        order++;
    for (int i = 0; i < count; i++)
        taps[i] = (float)p.taps[i];
    return (float)p.error;
}

/* By Cholesky's factors, as the diagonal spoils the structure. */
bool ht_toeplitz_solve(const float *lags, const float *diagonal, const float *target, int count,
                       float *solution)
{
    float lower[HT_TOEPLITZ_MAX][HT_TOEPLITZ_MAX];
    float inverse[HT_TOEPLITZ_MAX] = {0};
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < i; j++)
            lower[i][j] = (lags[i - j] - ht_dot(lower[i], lower[j], j)) * inverse[j];
        const float pivot = lags[0] + diagonal[i] - ht_dot(lower[i], lower[i], i);
        if (!(pivot > 1e-30F))
            return false;
        inverse[i] = 1 / sqrtf(pivot);
        solution[i] = (target[i] - ht_dot(lower[i], solution, i)) * inverse[i];
    }
    for (int i = count - 1; i >= 0; i--) {
        solution[i] *= inverse[i];
        ht_add_scaled(solution, lower[i], -solution[i], i);
    }
    return true;
}
