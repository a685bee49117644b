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

/* `turn` is in radians a sample. */
static void subtract_line(float *samples, int count, double turn)
{
    const float c = (float)cos(turn), s = (float)sin(turn);
    float sums[2] = {0};
    for (int pass = 0; pass < 2; pass++) {
        float x = 1, y = 0;
        for (int t = 0; t < count; t++) {
            if (pass == 0) { /* under a parabola, so that the signal's own lines stay out */
                const float place = (float)t / (float)count,
                            weighted = 12 * place * (1 - place) * samples[t] / (float)count;
                sums[0] += weighted * x;
                sums[1] += weighted * y;
            } else {
                samples[t] -= sums[0] * x + sums[1] * y;
            }
            const float next = c * x - s * y;
            y = s * x + c * y;
            x = next;
        }
    }
}

void ht_hum_subtract(const ht_hum *hum, float *samples, int count)
{
    for (int i = 0; i < hum->count; i++)
        subtract_line(samples, count, 2 * HT_PI * hum->bins[i] / count);
}
