#include "decode/modem/crossings.h"

#include "decode/dsp/smooth.h"

#include <math.h>

enum {
    BINS = HT_CROSSING_SAMPLES / 2 + 1,
    BAND = 32, /* bins: 345 Hz */
    BANDS = BINS / BAND,
    HISS_BANDS = 22, /* the hiss is measured under the conditioner's roll-off */
};

static const float TILTS[HT_TILTS] = {0, -0.8F, 0.7F};
static const float TONE_OVER_BAND = 14; /* in power */
static const float TONE_SHARE = 0.08F;

typedef struct {
    float bins[BINS][2];
    float power[BINS];
    float median[BANDS], gain[BANDS];
    float hiss; /* in one bin */
} spectrum;

/* A shelf, from 300 Hz to 4 kHz. */
static float tilt_gain(float tilt, int bin)
{
    const float hz = (float)bin * HT_WORKING_RATE_HZ / HT_CROSSING_SAMPLES;
    return expf(tilt / 2 * ht_log((hz * hz + 9e4F) / (hz * hz + 1.6e7F) * 8));
}

static bool is_tone(const spectrum *s, int bin)
{
    return s->power[bin] > TONE_OVER_BAND * s->median[ht_clamp_int(bin / BAND, 0, BANDS - 1)];
}

/* Returns the share of the power that lies in tones. */
static float measure_bands(spectrum *s)
{
    float band[BAND], means[BANDS], total = 1e-20F, tones = 0;
    for (int i = 0; i < BINS; i++)
        s->power[i] = ht_square(s->bins[i][0]) + ht_square(s->bins[i][1]);
    s->hiss = INFINITY;
    for (int b = 0; b < BANDS; b++) {
        ht_move(band, s->power + b * BAND, BAND);
        means[b] = 0;
        for (int i = 0; i < BAND; i++)
            means[b] += band[i] / BAND;
        s->median[b] = ht_quantile(band, BAND, 0.5F) / 0.69F;
        total += means[b] * BAND;
    }
    ht_move(band, s->median + 1, HISS_BANDS - 1);
    s->hiss = ht_quantile(band, HISS_BANDS - 1, 0.15F);
    /* Wiener's filter, over three bands, keeps hiss from adding crossings. */
    for (int b = 0; b < BANDS; b++) {
        const float mean = (means[b - (b > 0)] + 2 * means[b] + means[b + (b + 1 < BANDS)]) / 4;
        const float signal = ht_maxf(mean - 1.3F * s->hiss, 0);
        s->gain[b] = signal / (signal + 2 * s->hiss + 1e-20F);
    }
    for (int i = 0; i < BINS; i++)
        tones += is_tone(s, i) ? s->power[i] : 0;
    return tones / total;
}

static void transform_back(const spectrum *s, const ht_fft *fft, const float *gains, bool turned,
                           float *out)
{
    for (int i = 0; i < BINS; i++) {
        fft->spectrum[i][0] = gains[i] * (turned ? -s->bins[i][1] : s->bins[i][0]);
        fft->spectrum[i][1] = gains[i] * (turned ? s->bins[i][0] : s->bins[i][1]);
    }
    ht_fft_inverse(fft);
    ht_move(out, fft->time, HT_CROSSING_SAMPLES);
}

static void count_halves(const float *signal, const int *crossings, int count, ht_view *view)
{
    float last = 0, last_log = 0, total[2] = {1e-3F, 1e-3F};
    for (int i = 0; i < count; i++) {
        const int t = crossings[i];
        const float time = (float)t + signal[t] / (signal[t] - signal[t + 1]);
        const float length = time - last + 1e-3F, log = ht_log(length);
        const float place = ht_clamp(log * (HT_LENGTH_STEPS / 0.6931F), 0, HT_LENGTH_BINS - 1.01F);
        const int bin = (int)place, was_high = signal[t] > 0;
        if (i > 0 && place < HT_LENGTH_BINS - 2) {
            view->shares[bin] += length * ((float)bin + 1 - place);
            view->shares[bin + 1] += length * (place - (float)bin);
            view->unlike[was_high] += length * ht_minf(fabsf(log - last_log), 1);
            total[was_high] += length;
        }
        view->starts_high = i == 1 ? was_high : view->starts_high;
        if (i > 0 && i <= HT_HALVES_MAX)
            view->halves[view->half_count++] = length;
        last = time;
        last_log = log;
    }
    for (int i = 0; i < HT_LENGTH_BINS; i++)
        view->shares[i] /= total[0] + total[1];
    for (int i = 0; i < 2; i++)
        view->unlike[i] /= total[i];
}

static void add_view(ht_probe *probe, ht_view view, const float *plain, const float *turned,
                     int count)
{
    float signal[HT_CROSSING_SAMPLES] = {0};
    int crossings[HT_CROSSING_SAMPLES] = {0}, found = 0;
    const float cosine = cosf(view.turn), sine = sinf(view.turn);
    for (int t = 0; t < count; t++)
        signal[t] = cosine * plain[t] + sine * turned[t];
    view.level = sqrtf(ht_power(signal, count));
    for (int t = 0; t + 1 < count; t++) {
        crossings[found] = t;
        found += (signal[t] > 0) != (signal[t + 1] > 0);
    }
    count_halves(signal, crossings, found, &view);
    probe->crossings->views[probe->crossings->count++] = view;
}

static void add_views(ht_probe *probe, const spectrum *s, bool notched, int count)
{
    float *plain = ht_signal_of(&probe->pass->stores.modem[1]);
    float *turned = ht_signal_of(&probe->pass->stores.modem[2]);
    const ht_fft *fft = probe->fft;
    for (int i = 0; i < BINS; i++) {
        fft->spectrum[i][0] =
            (notched && is_tone(s, i) ? s->power[i] : s->hiss) / (float)count / HT_CROSSING_SAMPLES;
        fft->spectrum[i][1] = 0;
    }
    ht_fft_inverse(fft);
    ht_move(probe->crossings->noise_lags[notched], fft->time, HT_TAPS);
    for (int tilt = 0; tilt < HT_TILTS; tilt++) {
        float gains[BINS];
        for (int i = 0; i < BINS; i++) {
            gains[i] = i % 8 ? gains[i - 1]
                             : tilt_gain(TILTS[tilt], i + 4) *
                                   s->gain[ht_clamp_int(i / BAND, 0, BANDS - 1)] /
                                   HT_CROSSING_SAMPLES;
        }
        for (int i = 0; i < BINS && notched; i++)
            gains[i] *= is_tone(s, i) ? 0 : 1;
        transform_back(s, fft, gains, false, plain);
        transform_back(s, fft, gains, true, turned);
        for (int turn = 0; turn < HT_TURNS; turn++)
            add_view(probe,
                     (ht_view){.tilt = TILTS[tilt],
                               .turn = (float)HT_PI * (float)turn / HT_TURNS,
                               .notched = notched},
                     plain, turned, count);
    }
}

void ht_crossings_find(ht_probe *probe)
{
    if (probe->crossings->count > 0)
        return;
    const int count = ht_clamp_int(probe->count, 0, HT_CROSSING_SAMPLES);
    float *tapered = ht_signal_of(&probe->pass->stores.modem[0]);
    ht_move(tapered, probe->samples + (probe->count - count) / 2, count);
    ht_taper(tapered, count, count / 16);
    ht_fft_forward(probe->fft, tapered, count);
    spectrum s;
    ht_move(s.bins[0], probe->fft->spectrum[0], 2 * BINS);
    const float tones = measure_bands(&s);
    add_views(probe, &s, false, count);
    if (tones > TONE_SHARE && tones < 1 - TONE_SHARE)
        add_views(probe, &s, true, count);
}

float ht_view_share(const ht_view *view, float samples)
{
    const float place = ht_log(samples) * (HT_LENGTH_STEPS / 0.6931F);
    float share = 0;
    for (int bin = ht_clamp_int((int)place - 3, 0, HT_LENGTH_BINS);
         bin <= (int)place + 4 && bin < HT_LENGTH_BINS; bin++)
        share += view->shares[bin] * ht_clamp((3.8F - fabsf((float)bin - place)) / 3, 0, 1);
    return share;
}

void ht_view_response(const ht_view *view, const ht_fft *fft, float sign, float *response)
{
    const float cosine = cosf(view->turn), sine = sinf(view->turn);
    for (int i = 0; i < BINS; i++) {
        const float fall = ht_clamp(3.3F * (1 - (float)i / BINS), 0, 1);
        const float gain =
            sign * fall * view->level / tilt_gain(view->tilt, i) / HT_CROSSING_SAMPLES;
        fft->spectrum[i][0] = gain * cosine;
        fft->spectrum[i][1] = -gain * sine;
    }
    ht_fft_inverse(fft);
    for (int i = 0; i < HT_TAPS; i++)
        response[i] = fft->time[(i - HT_REACH + HT_CROSSING_SAMPLES) % HT_CROSSING_SAMPLES];
    ht_taper(response, HT_TAPS, HT_REACH / 2);
}
