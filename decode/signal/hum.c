/* A leader is a comb of lines too, so a line is taken for hum only if it belongs to a series that
 * starts at the mains frequency, where no tape signal has one. Other tones are left to the
 * equaliser, which can tell them from the signal because it sees what the signal leaves over. */
#include "decode/signal/hum.h"

#include "decode/dsp/fraction.h"
#include "decode/dsp/smooth.h"

#include <math.h>
#include <stdbool.h>

enum {
    BINS = 300,
    NEIGHBOURS = 12,
    NOTCHED = 2, /* harmonics */
    HIGHEST = 11,
};

static const double NOTCH_HZ = 32; /* to each side; a narrower notch would outring the margins */
static const float PROMINENCE = 40;

/* The power under a Hann window, which is three taps in frequency. */
static void windowed_power(float (*spectrum)[2], float *power)
{
    power[0] = 0;
    for (int bin = 1; bin < BINS; bin++) {
        power[bin] = 0;
        for (int part = 0; part < 2; part++)
            power[bin] += ht_square(2 * spectrum[bin][part] - spectrum[bin - 1][part] -
                                    spectrum[bin + 1][part]);
    }
}

/* Whether a line stands within `reach` of `*bin`; if so, moves it onto the line. */
static bool find_line(const float *power, float *bin, float reach)
{
    const int at = ht_round(ht_peak_near(power, ht_round(*bin), (int)reach + 1));
    const float below = sqrtf(power[at - 1]), above = sqrtf(power[at + 1]);
    const float peak =
        (float)at +
        2 * (above - below) / (below + 2 * sqrtf(power[at]) + above + 1e-20F); /* exact for Hann */
    float around[2 * NEIGHBOURS + 1];
    ht_move(around, power + at - NEIGHBOURS, 2 * NEIGHBOURS + 1);
    const bool is_near = fabsf(peak - *bin) < reach;
    *bin = peak;
    return is_near && power[at] > PROMINENCE * ht_quantile(around, 2 * NEIGHBOURS + 1, 0.5F);
}

static void notch(float (*spectrum)[2], float centre, float width)
{
    for (int bin = (int)(centre - width) + 1; (float)bin < centre + width; bin++) {
        const float x = fabsf((float)bin - centre) / width;
        const float gain = x * x * (3 - 2 * x);
        spectrum[bin][0] *= gain;
        spectrum[bin][1] *= gain;
    }
}

ht_hum ht_hum_notch(float (*spectrum)[2], double bin_hz)
{
    ht_hum hum = {0};
    float power[BINS];
    windowed_power(spectrum, power);
    for (int mains_hz = 50; mains_hz <= 60; mains_hz += 10) {
        float strongest = 0, step = (float)(mains_hz / bin_hz);
        for (int harmonic = 1; harmonic <= HIGHEST && (strongest > 0 || harmonic <= 3);
             harmonic++) {
            float bin = (float)harmonic * step;
            const bool shows = find_line(power, &bin, strongest > 0 ? 0.5F : 1 + bin / 100);
            if (shows && harmonic <= 3 && power[ht_round(bin)] > strongest) {
                strongest = power[ht_round(bin)];
                step = bin / (float)harmonic;
            }
            if (shows && harmonic <= NOTCHED)
                notch(spectrum, bin, (float)(NOTCH_HZ / bin_hz));
            /* The signal may hide a line that still hurts it. */
            bin = (float)harmonic * step;
            if (harmonic > NOTCHED && (shows || hum.count > 1) && power[ht_round(bin)] <= strongest)
                hum.bins[hum.count++] = bin;
        }
    }
    return hum;
}

/* Turns a phasor for each of HT_LANES samples in a row. */
static inline void rotate(ht_lanes *x, ht_lanes *y, float cosine, float sine)
{
    const ht_lanes next = cosine * *x - sine * *y;
    *y = sine * *x + cosine * *y;
    *x = next;
}

/* `turn` is in radians a sample. The line is measured under a parabola, so that the signal's own
 * lines stay out. */
HT_WIDE static void subtract_line(float *samples, int count, double turn)
{
    const float c = (float)cos(HT_LANES * turn), s = (float)sin(HT_LANES * turn);
    const float step = 1 / (float)count;
    ht_lanes first_x, first_y, place, along_x = {0}, along_y = {0};
    for (int i = 0; i < HT_LANES; i++) {
        first_x[i] = (float)cos(i * turn);
        first_y[i] = (float)sin(i * turn);
        place[i] = (float)i * step;
    }
    ht_lanes x = first_x, y = first_y;
    for (int t = 0; t < count; t += HT_LANES, place += HT_LANES * step) {
        const ht_lanes weighted = place * (1 - place) * ht_lanes_at(samples + t);
        along_x += weighted * x;
        along_y += weighted * y;
        rotate(&x, &y, c, s);
    }
    const float a = 12 * step * ht_lanes_total(&along_x), b = 12 * step * ht_lanes_total(&along_y);
    x = a * first_x + b * first_y;
    y = a * first_y - b * first_x;
    for (int t = 0; t < count; t += HT_LANES) {
        *(ht_lanes *)(samples + t) -= x;
        rotate(&x, &y, c, s);
    }
}

void ht_hum_subtract(const ht_hum *hum, float *samples, int count)
{
    for (int i = 0; i < hum->count; i++)
        subtract_line(samples, count, 2 * HT_PI * hum->bins[i] / count);
}
