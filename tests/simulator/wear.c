/* What forty years do to a tape. */
#include "tests/simulator/parts.h"

#include <math.h>
#include <string.h>

/* A creased edge, or an automatic level control that hunts. */
void sim_pump(sim_audio *audio, double depth_db, sim_dice dice)
{
    double step = SIM_TAU * sim_between(&dice, 1.5, 5) / audio->rate_hz;
    float gain = 1;
    for (size_t i = 0; i < audio->frames; i++) {
        if (i % 8 == 0) {
            double swing = 0.7 * sin(step * (double)i) + 0.3 * sin(0.37 * step * (double)i);
            gain = (float)pow(10, -depth_db / 20 * (1 + swing) / 2);
        }
        audio->samples[i] *= gain;
    }
}

/* The layers above and below, a turn of the reel away. */
void sim_print_through(sim_audio *audio, double level, sim_dice dice)
{
    size_t turn = sim_frame_at(audio, sim_between(&dice, 1.4, 3));
    sim_audio before = sim_audio_copy(audio);
    for (size_t i = turn; i < audio->frames; i++)
        audio->samples[i - turn] += (float)(level / 2) * before.samples[i];
    sim_mix(audio, before, level, turn);
}

/* The tape lifts off the head, which costs treble first. The depth is the loss at 2 kHz: half of it
 * flat, the rest from a low-pass that runs both ways and so shifts nothing in time. */
void sim_drop_out(sim_audio *audio, double from_s, double seconds, double depth_db)
{
    size_t from = sim_frame_at(audio, from_s);
    size_t count = sim_frame_at(audio, from_s + seconds) - from;
    double ramp = fmin(0.3 * seconds, 0.02) * audio->rate_hz;
    double bend = 2 * (1 - cos(SIM_TAU * fmin(2000 / audio->rate_hz, 0.5)));
    for (int backwards = 0; backwards < 2; backwards++) {
        double state = 0;
        for (size_t k = 0; k < count; k++) {
            float *sample = audio->samples + from + (backwards ? count - 1 - k : k);
            double inside = fmin(1, fmin((double)k, (double)(count - 1 - k)) / ramp);
            double half_db = depth_db / 2 * (1 - cos(SIM_TAU / 2 * inside)) / 2;
            double treble_db = fmin(half_db, 12);
            double c = (pow(10, treble_db / 20) - 1) / bend; /* = pole / (1 - pole)^2 */
            double pole = 2 * c / (2 * c + 1 + sqrt(4 * c + 1));
            state = pole * state + (1 - pole) * *sample;
            *sample = (float)(state * pow(10, (treble_db - 2 * half_db) / 40));
        }
    }
}

static double complex delay_response(double hz, const void *seconds)
{
    return cexp(-I * SIM_TAU * hz * *(const double *)seconds);
}

void sim_delay(sim_audio *audio, double seconds)
{
    sim_filter(audio, delay_response, &seconds);
}

void sim_jump(sim_audio *audio, double from_s, double to_s)
{
    size_t from = sim_frame_at(audio, from_s);
    size_t to = sim_frame_at(audio, to_s);
    size_t rest = audio->frames - to;
    audio->samples = sim_resize(audio->samples, audio->frames + from, sizeof(float));
    memmove(audio->samples + from, audio->samples + to, rest * sizeof(float));
    audio->frames = from + rest;
}

void sim_erase(sim_audio *audio, double from_s, double to_s)
{
    size_t from = sim_frame_at(audio, from_s);
    memset(audio->samples + from, 0, (sim_frame_at(audio, to_s) - from) * sizeof(float));
}
