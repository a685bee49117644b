#include "decode/dsp/toeplitz.h"

#include "decode/dsp/vector.h"

#include <math.h>
#include <stdbool.h>

typedef struct {
    double taps[HT_TOEPLITZ_MAX];
    double error; /* the power that the prediction leaves */
} predictor;

void ht_autocorrelate(const float *signal, int count, float *lags, int lag_count)
{
    for (int k = 0; k < lag_count; k++)
        lags[k] = k < count ? ht_dot(signal, signal + k, count - k) / (float)count : 0;
}

/* Raises the predictor to `order`. Returns false, and changes nothing, if the matrix is singular.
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

void ht_toeplitz_solve(const float *lags, const float *target, int count, float *solution)
{
    predictor p = {.taps = {1}, .error = lags[0]};
    double x[HT_TOEPLITZ_MAX] = {0};
    for (int order = 0; order < count && p.error > 0; order++) {
        if (order > 0 && !predictor_grow(&p, lags, order))
            break;
        double miss = target[order];
        for (int i = 0; i < order; i++)
            miss -= x[i] * lags[order - i];
        const double step = miss / p.error;
        for (int i = 0; i <= order; i++)
            x[i] += step * p.taps[order - i];
    }
    for (int i = 0; i < count; i++)
        solution[i] = (float)x[i];
}
