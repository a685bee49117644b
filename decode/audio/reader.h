/* The inside of ht_audio, and the readers that stand behind it. */
#ifndef HTTAPE_AUDIO_READER_H
#define HTTAPE_AUDIO_READER_H

#include "decode/audio/source.h"
#include "decode/decode.h"

typedef struct {
    /* As ht_audio_read, from `audio->position`, which the caller moves on. */
    ht_result (*read)(ht_audio *audio, float *samples, size_t frames, size_t *got, ht_error *error);
    bool (*seek)(ht_audio *audio, int64_t frame);
    void (*destroy)(void *state);
} ht_reader;

struct ht_audio {
    const ht_reader *reader;
    void *state;
    ht_source source;
    double rate_hz;
    unsigned channels;
    int64_t frames, position;
    bool live;                      /* a pipe that is read as it fills */
    int64_t skipped, first_skipped; /* frames that bad bytes took: how many, and the first */
};

/* Each of these sets up `audio`, whose source is open. HT_ERROR_INPUT from the first means that
 * libsndfile cannot read the sound that begins at byte `start`. */
ht_result ht_sound_open(ht_audio *audio, int64_t start, ht_error *error);
ht_result ht_parts_open(ht_audio *audio, int64_t start, ht_error *error); /* of joined files too */
ht_result ht_pulse_file_open(ht_audio *audio, ht_error *error);

/* Whether a file that begins so is an xtrs pulse file, or a TZX that is played like one. */
bool ht_pulse_file_recognise(ht_bytes head);

/* Fails if so much was skipped that a whole file may have gone with it. */
ht_result ht_audio_check_skips(const ht_audio *audio, ht_error *error);

/* Multiplies by `gain`, clips what is too loud and silences what is no sample at all. */
void ht_samples_scrub(float *samples, size_t count, float gain);
void ht_samples_from_16_bits(float *samples, const int16_t *words, size_t count);
/* The gain that brings floating-point samples stored on an integer scale to a full scale of 1;
 * 1 for any others. */
float ht_samples_gain(const float *samples, size_t count);

#endif
