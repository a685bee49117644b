#include "decode/dsp/smooth.h"

#include <math.h>

static inline float median5(float a, float b, float c, float d, float e)
{
    return ht_median3(e, ht_maxf(ht_minf(a, b), ht_minf(c, d)),
                      ht_minf(ht_maxf(a, b), ht_maxf(c, d)));
}

HT_WIDE void ht_running_median(const float *restrict in, float *restrict out, int count)
{
    if (count < 5) {
        ht_move(out, in, count);
        return;
    }
    for (int i = 2; i < count - 2; i++)
        out[i] = median5(in[i - 2], in[i - 1], in[i], in[i + 1], in[i + 2]);
    out[0] = out[1] = ht_median3(in[0], in[1], in[2]);
    out[count - 1] = out[count - 2] = ht_median3(in[count - 1], in[count - 2], in[count - 3]);
}

void ht_running_mean(const float *in, float *out, int count, int radius)
{
    double sum = 0;
    int from = 0, to = 0;
    const float width = (float)(2 * radius + 1);
    for (int i = 0; i < count; i++) {
        for (; to <= i + radius && to < count; to++)
            sum += in[to];
        if (from < i - radius)
            sum -= in[from++];
        out[i] = (float)sum / (float)(to - from);
        /* Between the two ends the window only slides. */
        while (i >= radius && to < count) {
            sum += (double)in[to++] - in[from++];
            out[++i] = (float)sum / width;
        }
    }
}

/* Moves the values below `pivot` to the front, without a branch to mispredict. */
static int partition(float *values, int count, float pivot)
{
    int below = 0;
    for (int i = 0; i < count; i++) {
        const float value = values[i];
        values[i] = values[below];
        values[below] = value;
        below += value < pivot;
    }
    return below;
}

float ht_quantile(float *values, int count, float share)
{
    int rank = ht_clamp_int((int)(share * (float)count), 0, count - 1);
    while (count > 1) {
        const float pivot = ht_median3(values[0], values[count / 2], values[count - 1]);
        int below = partition(values, count, pivot);
        if (below == 0) /* the pivot is the least: split its equals off */
            below = partition(values, count, nextafterf(pivot, INFINITY));
        if (below == 0 || below == count)
            return pivot;
        if (rank < below) {
            count = below;
        } else {
            values += below;
            count -= below;
            rank -= below;
        }
    }
    return count == 1 ? values[0] : 0;
}
