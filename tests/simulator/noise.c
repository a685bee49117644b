/* What is added to the signal on its way to the sound card. */
#include "tests/simulator/parts.h"

#include <math.h>

void sim_add_tone(sim_audio *audio, double from_s, double seconds, double hz, double level,
                  double decay_s)
{
    if (hz >= audio->rate_hz / 2)
        return;
    double angle = SIM_TAU * hz / audio->rate_hz;
    double fade = exp(-1 / (decay_s * audio->rate_hz));
    double pull = 2 * fade * cos(angle);
    double before = -level * sin(angle) / fade;
    double now = 0;
    size_t to = sim_frame_at(audio, from_s + seconds);
    for (size_t i = sim_frame_at(audio, from_s); i < to; i++) {
        audio->samples[i] += (float)now;
        double next = pull * now - fade * fade * before;
        before = now;
        now = next;
    }
}

static void add_hum(sim_audio *audio, double level, sim_dice *dice)
{
    double mains_hz = (sim_below(dice, 3) ? 50 : 60) * sim_between(dice, 0.997, 1.003);
    for (int harmonic = 1; harmonic <= 9; harmonic++)
        sim_add_tone(audio, sim_between(dice, 0, 1 / mains_hz), INFINITY, harmonic * mains_hz,
                     level * pow(harmonic, -1.4) * (harmonic % 2 ? 1 : 0.6), INFINITY);
}

/* A motor's commutator, and a television's line frequency. */
static void add_whine(sim_audio *audio, double level, sim_dice *dice)
{
    double hz = sim_between(dice, 900, 3800);
    sim_add_tone(audio, 0, INFINITY, hz, level, INFINITY);
    sim_add_tone(audio, 0, INFINITY, 2 * hz, level / 4, INFINITY);
    sim_add_tone(audio, 0, INFINITY, 15625, level / 2, INFINITY);
}

/* Short rings, from a thermostat or from static on the reel. */
static void add_clicks(sim_audio *audio, double per_s, sim_dice *dice)
{
    double seconds = (double)audio->frames / audio->rate_hz;
    for (size_t left = (size_t)(per_s * seconds); left > 0; left--) {
        double at_s = sim_between(dice, 0, seconds);
        double hz = fmin(sim_between(dice, 5000, 12000), 0.3 * audio->rate_hz);
        double level = sim_between(dice, 1.5, 6);
        sim_add_tone(audio, at_s, 0.001, hz, sim_below(dice, 2) ? level : -level, 0.45 / hz);
    }
}

static double complex tilt_response(double hz, const void *db_per_octave)
{
    return pow(fmax(hz, 100) / 2000, *(const double *)db_per_octave / (20 * log10(2)));
}

static double complex rumble_response(double hz, const void *context)
{
    (void)context;
    return 1 / (1 + pow(hz / 45, 3));
}

static sim_audio coloured(const sim_audio *like, sim_response *response, const void *context,
                          sim_dice *dice)
{
    sim_audio noise = sim_silence((double)like->frames / like->rate_hz, like->rate_hz);
    sim_add_gaussian(dice, noise.samples, noise.frames, 1);
    sim_filter(&noise, response, context);
    return noise;
}

void sim_add_noise(sim_audio *audio, const sim_damage *damage, double deviation, sim_dice dice)
{
    sim_dice hiss = sim_dice_for(dice.state, "hiss", 0);
    sim_dice mains = sim_dice_for(dice.state, "hum", 0);
    if (damage->hiss_tilt != 0)
        sim_mix(audio, coloured(audio, tilt_response, &damage->hiss_tilt, &hiss), deviation, 0);
    else
        sim_add_gaussian(&hiss, audio->samples, audio->frames, deviation);
    if (damage->hum > 0)
        add_hum(audio, damage->hum, &mains);
    if (damage->whine > 0)
        add_whine(audio, damage->whine, &dice);
    if (damage->rumble > 0) {
        sim_audio noise = coloured(audio, rumble_response, NULL, &dice);
        sim_mix(audio, noise, damage->rumble / sqrt(sim_energy(&noise) / (double)noise.frames), 0);
    }
    if (damage->speech > 0) {
        double seconds = (double)audio->frames / audio->rate_hz;
        sim_mix(audio, sim_sound_create(SIM_SPEECH, seconds, audio->rate_hz, dice.state),
                damage->speech, 0);
    }
    add_clicks(audio, damage->clicks_per_s, &dice);
}
