/* Buffers of samples, and filtering them. */
#include "tests/simulator/parts.h"

#include <fftw3.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    TAPS = 4096, /* half of them before the impulse, so that a response need not be causal */
    BLOCK = 4 * TAPS,
    HOP = BLOCK - TAPS,
};

void *sim_resize(void *memory, size_t count, size_t size)
{
    memory = realloc(memory, count * size + 1);
    if (!memory)
        abort();
    return memory;
}

static sim_audio blank(size_t frames, double rate_hz)
{
    sim_audio audio = {sim_resize(NULL, frames, sizeof(float)), frames, 1, rate_hz};
    memset(audio.samples, 0, frames * sizeof(float));
    return audio;
}

sim_audio sim_silence(double seconds, double rate_hz)
{
    return blank((size_t)(seconds * rate_hz), rate_hz);
}

sim_audio sim_audio_copy(const sim_audio *audio)
{
    sim_audio copy = *audio;
    copy.samples = sim_resize(NULL, audio->frames, sizeof(float));
    memcpy(copy.samples, audio->samples, audio->frames * sizeof(float));
    return copy;
}

void sim_audio_free(sim_audio *audio)
{
    free(audio->samples);
    *audio = (sim_audio){0};
}

size_t sim_frame_at(const sim_audio *audio, double seconds)
{
    return (size_t)fmin(fmax(seconds * audio->rate_hz, 0), (double)audio->frames);
}

double sim_energy(const sim_audio *audio)
{
    double sum = 0;
    for (size_t i = 0; i < audio->frames; i++)
        sum += audio->samples[i] * audio->samples[i];
    return sum;
}

double sim_peak(const sim_audio *audio)
{
    float peak = 1e-20F;
    for (size_t i = 0; i < audio->frames * audio->channels; i++)
        if (fabsf(audio->samples[i]) > peak)
            peak = fabsf(audio->samples[i]);
    return peak;
}

void sim_scale(sim_audio *audio, double gain)
{
    for (size_t i = 0; i < audio->frames * audio->channels; i++)
        audio->samples[i] *= (float)gain;
}

void sim_mix(sim_audio *audio, sim_audio other, double gain, size_t delay)
{
    for (size_t i = 0; i < other.frames && i + delay < audio->frames; i++)
        audio->samples[i + delay] += (float)gain * other.samples[i];
    sim_audio_free(&other);
}

void sim_append(sim_audio *audio, sim_audio other)
{
    if (!audio->samples) {
        *audio = other;
        return;
    }
    audio->samples = sim_resize(audio->samples, audio->frames + other.frames, sizeof(float));
    memcpy(audio->samples + audio->frames, other.samples, other.frames * sizeof(float));
    audio->frames += other.frames;
    sim_audio_free(&other);
}

typedef struct {
    float block[BLOCK];
    fftwf_complex spectrum[BLOCK / 2 + 1], gains[BLOCK / 2 + 1];
    fftwf_plan forward, backward;
} filter;

/* Cuts the impulse response to TAPS under a window, and delays it by half of that. */
static void design(filter *f, sim_response *response, const void *context, double rate_hz)
{
    float taps[TAPS];
    fftwf_plan inverse =
        fftwf_plan_dft_c2r_1d(TAPS, f->spectrum, taps, FFTW_ESTIMATE | FFTW_UNALIGNED);
    for (int bin = 0; bin <= TAPS / 2; bin++)
        f->spectrum[bin] =
            (float complex)(response(bin * rate_hz / TAPS, context) * (bin % 2 ? -1 : 1));
    fftwf_execute(inverse);
    fftwf_destroy_plan(inverse);
    memset(f->block, 0, sizeof f->block);
    for (int i = 0; i < TAPS; i++)
        f->block[i] = taps[i] * (float)((1 - cos(SIM_TAU * i / TAPS)) / 2 / TAPS / BLOCK);
    fftwf_execute(f->forward);
    memcpy(f->gains, f->spectrum, sizeof f->gains);
}

void sim_filter(sim_audio *audio, sim_response *response, const void *context)
{
    filter *f = fftwf_malloc(sizeof *f);
    if (!f)
        abort();
    f->forward = fftwf_plan_dft_r2c_1d(BLOCK, f->block, f->spectrum, FFTW_ESTIMATE);
    f->backward = fftwf_plan_dft_c2r_1d(BLOCK, f->spectrum, f->block, FFTW_ESTIMATE);
    design(f, response, context, audio->rate_hz);
    sim_audio out = blank(audio->frames + BLOCK, audio->rate_hz);
    for (size_t at = 0; at < audio->frames; at += HOP) {
        size_t count = audio->frames - at < HOP ? audio->frames - at : HOP;
        memcpy(f->block, audio->samples + at, count * sizeof(float));
        memset(f->block + count, 0, (BLOCK - count) * sizeof(float));
        fftwf_execute(f->forward);
        for (size_t bin = 0; bin <= BLOCK / 2; bin++)
            f->spectrum[bin] *= f->gains[bin];
        fftwf_execute(f->backward);
        for (size_t i = 0; i < BLOCK; i++)
            out.samples[at + i] += f->block[i];
    }
    memcpy(audio->samples, out.samples + TAPS / 2, audio->frames * sizeof(float));
    sim_audio_free(&out);
    fftwf_destroy_plan(f->forward);
    fftwf_destroy_plan(f->backward);
    fftwf_free(f);
}
