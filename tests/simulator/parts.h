/* The simulator's stages. */
#ifndef HTTAPE_SIMULATOR_PARTS_H
#define HTTAPE_SIMULATOR_PARTS_H

#include "tests/simulator/simulator.h"

#include <complex.h>

#define SIM_TAU 6.28318530717958647692

/* ---- chance.c ---- */

typedef struct {
    uint64_t state;
} sim_dice;

/* Dice of their own for one purpose, so that adding one kind of damage leaves the rest alone. */
sim_dice sim_dice_for(uint64_t seed, const char *purpose, uint64_t index);
size_t sim_below(sim_dice *dice, size_t bound);
double sim_between(sim_dice *dice, double low, double high);
void sim_add_gaussian(sim_dice *dice, float *samples, size_t count, double deviation);

/* ---- files.c ---- */

/* With `edited`, the same dice give the same file but for one byte of its text or code. */
sim_file sim_file_create(sim_signal signal, sim_kind kind, size_t size, bool edited, sim_dice dice);

/* ---- writer.c ---- */

typedef struct {
    double seconds;
    float level;
    bool opens_bit; /* of the file's own bytes */
} sim_edge;

typedef struct {
    sim_edge *edges;
    size_t count;
} sim_script;

/* The waveform whose energy is the E of theory.c, at that speed. */
sim_script sim_script_unit(sim_signal signal, double speed);
sim_script sim_script_write(const sim_file *file, const sim_damage *damage, sim_dice dice);

/* ---- audio.c; all but the last two take mono audio ---- */

typedef double complex sim_response(double hz, const void *context);

void *sim_resize(void *memory, size_t count, size_t size);
sim_audio sim_silence(double seconds, double rate_hz);
sim_audio sim_audio_copy(const sim_audio *audio);
size_t sim_frame_at(const sim_audio *audio, double seconds); /* kept within the audio */
double sim_energy(const sim_audio *audio);
void sim_filter(sim_audio *audio, sim_response *response, const void *context);
/* Adds `other`, delayed by `delay` frames, as far as it fits; then frees it. */
void sim_mix(sim_audio *audio, sim_audio other, double gain, size_t delay);
void sim_append(sim_audio *audio, sim_audio other); /* frees `other` */
double sim_peak(const sim_audio *audio);
void sim_scale(sim_audio *audio, double gain);

/* ---- deck.c ---- */

void sim_transport(sim_script *script, const sim_damage *damage, double speed, sim_dice dice);
/* The script through a deck, with `tail_s` of silence after it. */
sim_audio sim_play(const sim_script *script, sim_deck deck, double tail_s, double rate_hz,
                   sim_dice dice);

/* ---- wear.c ---- */

void sim_pump(sim_audio *audio, double depth_db, sim_dice dice);
void sim_print_through(sim_audio *audio, double level, sim_dice dice);
void sim_drop_out(sim_audio *audio, double from_s, double seconds, double depth_db);
void sim_delay(sim_audio *audio, double seconds);
/* Playing goes on at `to_s` when it reaches `from_s`: a splice, or backwards a repeat. */
void sim_jump(sim_audio *audio, double from_s, double to_s);
void sim_erase(sim_audio *audio, double from_s, double to_s);

/* ---- mishaps.c ---- */

void sim_speck(sim_audio *audio, double from_s, double seconds);
void sim_chew(sim_audio *audio, double from_s, double depth_db, sim_dice dice);
void sim_thump(sim_audio *audio, double at_s, sim_dice *dice);
/* The way from the deck to the sound card: echo, a room and a loose contact. */
void sim_carry(sim_audio *audio, const sim_damage *damage, double data_s, sim_dice dice);
void sim_fumble(sim_audio *audio, sim_buffer how, double at_s, double seconds);
void sim_reverse(sim_audio *audio);

/* ---- foreign.c ---- */

sim_script sim_script_foreign(sim_sound computer, double seconds, sim_dice *dice);

/* ---- noise.c ---- */

/* `deviation` is that of the hiss, were it white. */
void sim_add_noise(sim_audio *audio, const sim_damage *damage, double deviation, sim_dice dice);
void sim_add_tone(sim_audio *audio, double from_s, double seconds, double hz, double level,
                  double decay_s);

/* ---- transfer.c ---- */

/* Interleaves and frees the sides, and stores them as the damage says. */
sim_audio sim_transfer(sim_audio *sides, unsigned count, const sim_damage *damage);

#endif
