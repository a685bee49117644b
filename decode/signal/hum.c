/* A leader is a comb of lines too, so a line is taken for hum only if it belongs to a series that
 * starts at the mains frequency, where no tape signal has one. Higher tones are left to the
 * whitener, which can tell them from the signal because it sees what the signal leaves over. */
#include "decode/signal/hum.h"

#include "decode/dsp/fraction.h"
#include "decode/dsp/smooth.h"

#include <math.h>
#include <stdbool.h>

enum {
    BINS = 200,
    NEIGHBOURS = 12
};

static const double TOP_HZ = 375;  /* under the slowest steady tone of any tape signal */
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

/* Whether a line stands within 1 % of `*bin`; if so, moves it onto the line. */
static bool find_line(const float *power, float *bin)
{
    const float peak = ht_peak_near(power, ht_round(*bin), 1 + (int)(*bin / 100));
    const int at = ht_round(peak);
    float around[2 * NEIGHBOURS + 1];
    ht_move(around, power + at - NEIGHBOURS, 2 * NEIGHBOURS + 1);
    *bin = peak;
    return power[at] > PROMINENCE * ht_quantile(around, 2 * NEIGHBOURS + 1, 0.5F);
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

void ht_hum_notch(float (*spectrum)[2], double bin_hz)
{
    float power[BINS];
    windowed_power(spectrum, power);
    for (int mains_hz = 50; mains_hz <= 60; mains_hz += 10) {
        float strongest = 0; /* of the lowest three */
        for (int harmonic = 1; harmonic * mains_hz < TOP_HZ; harmonic++) {
            float bin = (float)(harmonic * mains_hz / bin_hz);
            if ((strongest == 0 && harmonic > 3) || !find_line(power, &bin))
                continue;
            strongest = ht_maxf(strongest, harmonic <= 3 ? power[ht_round(bin)] : 0);
            if (power[ht_round(bin)] < PROMINENCE * strongest)
                notch(spectrum, bin, (float)(NOTCH_HZ / bin_hz));
        }
    }
}
