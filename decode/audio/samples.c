/* The loops that touch every sample; they are written to vectorise. */
#include "decode/audio/limits.h"
#include "decode/audio/reader.h"

#include <math.h>

static const float LARGEST_SCALE = 0x1p31F;    /* that of 32-bit integers; more is garbage */
static const float SMALLEST_SAMPLE = 0x1p-60F; /* its square is still no denormal, which is slow */

static inline float scrubbed(float sample)
{
    float size = fabsf(sample);
    float kept = size >= SMALLEST_SAMPLE && size <= LARGEST_SCALE ? sample : 0;
    kept = kept > HT_MAX_SAMPLE ? HT_MAX_SAMPLE : kept;
    return kept < -HT_MAX_SAMPLE ? -HT_MAX_SAMPLE : kept;
}

void ht_samples_scrub(float *samples, size_t count, float gain)
{
    for (size_t i = 0; i < count; i++)
        samples[i] = scrubbed(samples[i] * gain);
}

void ht_samples_from_16_bits(float *samples, const int16_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        samples[i] = (float)words[i] * 0x1p-15F;
}

float ht_samples_gain(const float *samples, size_t count)
{
    size_t loud = 0;
    float peak = 0;
    for (size_t i = 0; i < count; i++) {
        float size = fabsf(samples[i]);
        if (!(size <= LARGEST_SCALE))
            return 1;
        loud += size > HT_MAX_SAMPLE;
        peak = fmaxf(peak, size);
    }
    if (loud <= count / 20) /* stray values; even a leader's pulses fill an eighth of the time */
        return 1;
    if (peak <= 0x1p16F)
        return 0x1p-15F;
    return peak <= 0x1p24F ? 0x1p-23F : 0x1p-31F;
}
