/* What rescuers report from real transfers, beyond plain wear. */
#include "tests/simulator/parts.h"

#include <math.h>

static const double REVERBERATION_S = 0.35; /* to fall by 60 dB */

void sim_speck(sim_audio *audio, double from_s, double seconds)
{
    const size_t from = sim_frame_at(audio, from_s), to = sim_frame_at(audio, from_s + seconds);
    for (size_t i = from; i < to; i++) {
        const double inside = sin(SIM_TAU / 2 * (double)(i - from) / (double)(to - from));
        audio->samples[i] *= (float)fmax(1 - 2.5 * inside * inside, 0);
    }
}

void sim_chew(sim_audio *audio, double from_s, double depth_db, sim_dice dice)
{
    for (int i = 0; i < 60; i++) {
        from_s += sim_between(&dice, 0.015, 0.05);
        const double seconds = sim_between(&dice, 0.004, 0.012);
        sim_drop_out(audio, from_s, seconds, depth_db * sim_between(&dice, 0.6, 1));
    }
}

/* A motor or a refrigerator switches: a step, which rings at a low pitch. */
void sim_thump(sim_audio *audio, double at_s, sim_dice *dice)
{
    const double level = sim_between(dice, 1.5, 4) * (sim_below(dice, 2) ? 1 : -1);
    const double hz = sim_between(dice, 60, 450), decay_s = sim_between(dice, 0.002, 0.005);
    const size_t from = sim_frame_at(audio, at_s);
    for (size_t i = from; i < sim_frame_at(audio, at_s + 10 * decay_s); i++) {
        const double t = (double)(i - from) / audio->rate_hz;
        audio->samples[i] += (float)(level * exp(-t / decay_s) * cos(SIM_TAU * hz * t));
    }
}

static double complex loudspeaker(double hz, const void *context)
{
    (void)context;
    return I * hz / (I * hz + 250);
}

/* Hundreds of reflections, ever denser and ever weaker. */
static void add_room(sim_audio *audio, double energy, sim_dice *dice)
{
    enum {
        REFLECTIONS = 400
    };
    double delay_s[REFLECTIONS], level[REFLECTIONS], total = 0;
    for (int i = 0; i < REFLECTIONS; i++) {
        delay_s[i] = 0.003 + 0.15 * pow(sim_between(dice, 0, 1), 1.5);
        level[i] = sim_between(dice, -1, 1) * pow(10, -3 * delay_s[i] / REVERBERATION_S);
        total += level[i] * level[i];
    }
    sim_filter(audio, loudspeaker, NULL);
    sim_audio direct = sim_audio_copy(audio);
    for (int i = 0; i < REFLECTIONS; i++) {
        const size_t delay = sim_frame_at(audio, delay_s[i]), count = audio->frames - delay;
        const float gain = (float)(level[i] * sqrt(energy / total));
        float *restrict to = audio->samples + delay;
        const float *restrict from = direct.samples;
        for (size_t t = 0; t + 8 <= count; t += 8)
            for (size_t lane = 0; lane < 8; lane++)
                to[t + lane] += gain * from[t + lane];
    }
    sim_audio_free(&direct);
}

/* The leader, which is the first second and more of sound, sinks to `floor`; the data is let
 * through. */
static void suppress(sim_audio *audio, double floor, double data_s)
{
    size_t start = 0;
    while (start < audio->frames && fabsf(audio->samples[start]) < 0.1F)
        start++;
    for (size_t i = start; i < sim_frame_at(audio, data_s); i++)
        audio->samples[i] *=
            (float)fmax(floor, exp(fmin(0.35 - (double)(i - start) / audio->rate_hz, 0) / 0.1));
}

void sim_carry(sim_audio *audio, const sim_damage *damage, double data_s, sim_dice dice)
{
    if (damage->echo > 0)
        sim_mix(audio, sim_audio_copy(audio), damage->echo,
                sim_frame_at(audio, damage->echo_s * sim_between(&dice, 1, 5)));
    if (damage->room > 0)
        add_room(audio, damage->room, &dice);
    if (damage->suppression > 0)
        suppress(audio, damage->suppression, data_s);
    double at_s = sim_between(&dice, 0, 2);
    while (damage->loose_contact > 0 && sim_frame_at(audio, at_s) < audio->frames) {
        const size_t from = sim_frame_at(audio, at_s);
        at_s += sim_between(&dice, 0.3, 2);
        for (size_t i = from; i < sim_frame_at(audio, at_s); i++)
            audio->samples[i] *= (float)damage->loose_contact;
        at_s += sim_between(&dice, 0.3, 2);
    }
}

void sim_fumble(sim_audio *audio, sim_buffer how, double at_s, double seconds)
{
    if (how == SIM_BUFFER_DROP)
        sim_jump(audio, at_s, at_s + seconds);
    else if (how != SIM_BUFFER_ZERO)
        sim_jump(audio, at_s + seconds, at_s);
    if (how == SIM_BUFFER_INSERT || how == SIM_BUFFER_ZERO)
        sim_erase(audio, at_s, at_s + seconds);
}

void sim_reverse(sim_audio *audio)
{
    for (size_t i = 0; i < audio->frames / 2; i++) {
        const float sample = audio->samples[i];
        audio->samples[i] = audio->samples[audio->frames - 1 - i];
        audio->samples[audio->frames - 1 - i] = sample;
    }
}
