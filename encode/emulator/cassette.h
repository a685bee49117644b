/* The deck and the machine's input circuit, as a model:
 *
 *     samples -> high-pass -> amplifier that clips -> rectifier -> threshold -> latch
 *             -> coupling capacitor -> comparator -> sign and edges            (square signals)
 *
 * Time here is the number of T-states for which the motor has run. */
#ifndef HTTAPE_CASSETTE_H
#define HTTAPE_CASSETTE_H

#include "encode/encode.h"

enum {
    HT_CASSETTE_BLOCK = 1024
};

typedef enum {
    HT_EVENT_RISE, /* numbered as the Model III's interrupt bits */
    HT_EVENT_FALL,
    HT_EVENT_PULSE_BEGINS,
    HT_EVENT_PULSE_ENDS,
} ht_event_kind;

typedef struct {
    int64_t t;
    ht_event_kind kind;
} ht_event;

/* A stretch of audio, and how it is played. */
typedef struct {
    const ht_player *player;
    double from_s, to_s;
    double gain_db, speed;
} ht_playback;

typedef struct {
    float b0, a1, a2, z1, z2; /* the high-pass */
    float decay, held;        /* the peak that the threshold follows */
    float excess;             /* of the last sample over the threshold */
} ht_detector;

typedef enum {
    HT_INPUT_PULSES,
    HT_INPUT_BOTH,
    HT_INPUT_SIGN,
    HT_INPUT_BIASED_SIGN, /* silence counts as low */
} ht_input_circuit;

typedef struct {
    bool high;
    float leak, mean, last, bias;
} ht_comparator;

typedef struct {
    /* What the machine sees. */
    bool latch, pulse, sign;
    unsigned edges; /* a bit for each of HT_EVENT_RISE and HT_EVENT_FALL that has happened */
    bool heard;     /* anything at all has passed the threshold */

    const ht_player *player;
    ht_result result; /* of reading; silence follows a failure */
    ht_error *error;
    int64_t first_frame, frame, end_frame;
    double frame_t; /* T-states to a frame */
    float gain;

    ht_input_circuit circuit;
    ht_detector detector;
    ht_comparator comparator;

    /* The events of the block in hand: at most one of each path for a sample. */
    ht_event events[2 * HT_CASSETTE_BLOCK];
    size_t event_count, next_event;
    int64_t next_t; /* nothing changes before this */
} ht_cassette;

/* With no player, the deck is empty. */
void ht_cassette_insert(ht_cassette *cassette, const ht_playback *playback, double clock_hz,
                        ht_input_circuit circuit, ht_error *error);
/* Brings what the machine sees up to `t`. */
void ht_cassette_advance(ht_cassette *cassette, int64_t t);
double ht_cassette_seconds(const ht_cassette *cassette, int64_t t); /* the place in the audio */

#endif
