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

void ht_extend_lags(float *lags, int known, int count)
{
    float taps[HT_TOEPLITZ_MAX];
    ht_whitener(lags, known, taps);
    for (int lag = known; lag < count; lag++) {
        lags[lag] = 0;
        for (int i = 1; i < known; i++)
            lags[lag] -= taps[i] * lags[lag - i];
    }
}

void ht_toeplitz_fill(ht_matrix *matrix, const float *lags, int count)
{
    for (int i = 0; i < count; i++) {
        for (int j = 0; j <= i; j++)
            matrix->at[i][j] = lags[i - j];
    }
}

/* Takes the rows above out of row `i`, between two columns. Four at a time spare loads and stores.
 */
static inline void reduce_row(float (*upper)[HT_TOEPLITZ_MAX], int i, int from, int to)
{
    ht_lanes *row = (ht_lanes *)(upper[i] + from);
    const int count = (to - from) / HT_LANES;
    int k = 0;
    for (; k + 4 <= i; k += 4) {
        const float a = upper[k][i], b = upper[k + 1][i], c = upper[k + 2][i], d = upper[k + 3][i];
        for (int j = 0, at = from; j < count; j++, at += HT_LANES)
            row[j] -= (a * ht_lanes_at(upper[k] + at) + b * ht_lanes_at(upper[k + 1] + at)) +
                      (c * ht_lanes_at(upper[k + 2] + at) + d * ht_lanes_at(upper[k + 3] + at));
    }
    for (; k < i; k++) {
        for (int j = 0; j < count; j++)
            row[j] -= upper[k][i] * ht_lanes_at(upper[k] + from + j * HT_LANES);
    }
}

/* By Cholesky's factors, a column at a time, so that the inner loop is one long vector. */
HT_WIDE bool ht_solve(ht_matrix *matrix, const float *target, int count, float *solution)
{
    float(*upper)[HT_TOEPLITZ_MAX] = matrix->at;
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < i; j++)
            upper[j][i] = upper[i][j];
    }
    ht_move(solution, target, count);
    for (int i = 0; i < count; i++) {
        float *row = upper[i];
        const int from = i & -HT_LANES, to = (count + HT_LANES - 1) & -HT_LANES;
        ht_fill(row + count, 0, to - count);
        reduce_row(upper, i, from, to);
        if (!(row[i] > 1e-30F))
            return false;
        const float inverse = 1 / sqrtf(row[i]);
        for (int j = from; j < to; j++)
            row[j] *= j < i ? 0 : inverse;
        solution[i] *= inverse;
        ht_add_scaled(solution + i + 1, row + i + 1, -solution[i], count - i - 1);
    }
    for (int i = count - 1; i >= 0; i--)
        solution[i] =
            (solution[i] - ht_dot(upper[i] + i + 1, solution + i + 1, count - i - 1)) / upper[i][i];
    return true;
}
