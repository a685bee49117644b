#include "decode/modem/modem.h"

ht_estimate ht_estimate_at(const ht_modem *modem, float speed)
{
    ht_estimate estimate = {.modem = modem, .jitter = 0.5F};
    for (int bit = 0; bit < 2; bit++) {
        estimate.length[bit] = (float)(modem->cell_s[bit] * HT_WORKING_RATE_HZ) / speed;
        estimate.middle[bit] = modem->middle[bit];
    }
    return estimate;
}

float ht_speed_of(const ht_estimate *estimate)
{
    const double *cell_s = estimate->modem->cell_s;
    return (float)((cell_s[0] + cell_s[1]) / 2 * HT_WORKING_RATE_HZ) / ht_mean_length(estimate);
}

int ht_path_find(const ht_path *path, float time)
{
    int low = 0;
    for (int high = path->count; low < high;) {
        const int middle = (low + high) / 2;
        if (path->at[middle].time < time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void ht_render(ht_pass *pass, const ht_filter *filter, float factor, float *signal)
{
    const ht_drive *drive = &pass->drive;
    if (drive->count == 0)
        return;
    float taps[HT_SHAPE_MAX] = {0};
    ht_add_scaled(taps, filter->taps, factor, filter->count);
    ht_shape_init(&pass->shape, &pass->sinc, taps, filter->first, filter->count);
    if (!pass->estimate->modem->modulation->integrates) {
        ht_shape_place(&pass->shape, drive->time, drive->height, drive->count, signal);
        return;
    }
    float *slopes = ht_signal_of(&pass->stores.slopes);
    const int from = ht_clamp_int((int)drive->time[0] - HT_PAD / 2, -HT_PAD, pass->count);
    const int to =
        ht_clamp_int((int)drive->time[drive->count - 1] + HT_PAD / 2, from, pass->count + HT_PAD);
    ht_fill(slopes + from, 0, to - from);
    ht_shape_place(&pass->shape, drive->time, drive->height, drive->count, slopes);
    float sum = 0;
    for (int t = from; t < to; t++) { /* by the trapezoid rule, so that edges keep their times */
        signal[t] += sum + slopes[t] / 2;
        sum += slopes[t];
    }
}

void ht_filter_run(const ht_filter *filter, const float *in, float *out, int count)
{
    float reversed[HT_SHAPE_MAX];
    for (int k = 0; k < filter->count; k++)
        reversed[k] = filter->taps[filter->count - 1 - k];
    ht_correlate(in - filter->first - filter->count + 1, reversed, filter->count, out, count);
}
