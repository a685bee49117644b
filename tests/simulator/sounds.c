/* Sound that holds no file, and that a decoder must not take for one. */
#include "tests/simulator/parts.h"

#include <math.h>
#include <stdlib.h>

static void add_note(sim_audio *audio, double at_s, double seconds, double hz, double level)
{
    for (int harmonic = 1; harmonic <= 5; harmonic++)
        sim_add_tone(audio, at_s, seconds, hz * harmonic, level / harmonic, seconds / 3);
}

/* A tune over a bass line and a drum. Its notes pass through every machine's clock rate. */
static void add_music(sim_audio *audio, double seconds, sim_dice *dice)
{
    static const int SCALE[] = {0, 2, 4, 5, 7, 9, 11, 12, 14, 16, 19, 24};
    double beat_s = sim_between(dice, 0.15, 0.35);
    double key_hz = sim_between(dice, 220, 330);
    for (int beat = 0; beat * beat_s < seconds; beat++) {
        double hz = key_hz * exp2(SCALE[sim_below(dice, sizeof SCALE / sizeof *SCALE)] / 12.0);
        add_note(audio, beat * beat_s, 2 * beat_s, hz, sim_between(dice, 0.4, 1));
        if (beat % 4 == 0)
            add_note(audio, beat * beat_s, 4 * beat_s, hz / 4, 0.8);
        size_t from = sim_frame_at(audio, beat * beat_s);
        size_t count = sim_frame_at(audio, beat * beat_s + 0.03) - from;
        sim_add_gaussian(dice, audio->samples + from, count, beat % 2 ? 0.3 : 0.1);
    }
}

/* A gliding train of glottal pulses, each ringing three formants: much like a computer's pulses. */
static void add_vowel(sim_audio *audio, double at_s, double seconds, double pitch_hz,
                      sim_dice *dice)
{
    static const double FORMANTS_HZ[][3] = {
        {750, 1200, 2600}, {480, 1900, 2600}, {290, 2250, 3000}, {500, 850, 2500}, {320, 750, 2300},
    };
    const double *formants = FORMANTS_HZ[sim_below(dice, 5)];
    double glide = sim_between(dice, -0.2, 0.15);
    double t = 0;
    while (t < seconds) {
        for (int f = 0; f < 3; f++)
            sim_add_tone(audio, at_s + t, 0.012, formants[f],
                         sin(SIM_TAU / 2 * t / seconds) / (1 + f * f), 0.003);
        t += sim_between(dice, 0.99, 1.01) / (pitch_hz * (1 + glide * t / seconds));
    }
}

static void add_speech(sim_audio *audio, double seconds, sim_dice *dice)
{
    double voice_hz = sim_between(dice, 100, 270);
    double at_s = 0;
    while (at_s < seconds) {
        size_t from = sim_frame_at(audio, at_s);
        at_s += sim_between(dice, 0.01, 0.08);
        sim_add_gaussian(dice, audio->samples + from, sim_frame_at(audio, at_s) - from, 0.08);
        double vowel_s = sim_between(dice, 0.08, 0.3);
        add_vowel(audio, at_s, vowel_s, voice_hz * sim_between(dice, 0.9, 1.15), dice);
        at_s += vowel_s + (sim_below(dice, 5) ? 0 : 0.3);
    }
}

static void add_signal(sim_audio *audio, sim_sound sound, double seconds, sim_dice *dice)
{
    sim_damage damage = {.leader_bytes = (unsigned)(seconds * 63) + 10};
    sim_script script = sound == SIM_LEADER
                            ? sim_script_write(&(sim_file){.signal = SIM_500}, &damage, *dice)
                            : sim_script_foreign(sound, seconds, dice);
    sim_transport(&script, &damage, 1, *dice);
    for (size_t i = 0; i < script.count; i++)
        script.edges[i].seconds += 0.01;
    sim_mix(audio, sim_play(&script, SIM_DECK_ANY, 0.01, audio->rate_hz, *dice), 1, 0);
    free(script.edges);
}

sim_audio sim_sound_create(sim_sound sound, double seconds, double rate_hz, uint64_t seed)
{
    sim_dice dice = sim_dice_for(seed, "sound", sound);
    sim_audio audio = sim_silence(seconds, rate_hz);
    sim_add_gaussian(&dice, audio.samples, audio.frames, 0.005);
    if (sound == SIM_MUSIC)
        add_music(&audio, seconds, &dice);
    if (sound == SIM_SPEECH)
        add_speech(&audio, seconds, &dice);
    if (sound >= SIM_LEADER)
        add_signal(&audio, sound, seconds, &dice);
    sim_scale(&audio, 0.8 / sim_peak(&audio));
    return audio;
}
