/* Brings one channel to the working rate, without rumble and mains hum. */
#ifndef HTTAPE_CONDITION_H
#define HTTAPE_CONDITION_H

#include <stddef.h>

enum {
    HT_WORKING_RATE_HZ = 22050, /* holds the main lobe of a pulse at up to double speed */
    HT_FRAME_SAMPLES = 6656,    /* what one frame gives, at the working rate */
};

typedef struct ht_conditioner ht_conditioner;

typedef struct {
    float peak;     /* of the input */
    float clipped;  /* the share of the input that lies flat against its peak */
    float power;    /* in the band of tape signals */
    float breadth;  /* the share of that band over which the power is spread: little for a tone */
    float lines;    /* the share of the power in narrow lines, such as those of a clock */
    float likeness; /* of its spectrum to the last frame's, from 0 to 1 */
} ht_frame_traits;

typedef struct {
    const float *samples;
    int count;
    ht_frame_traits traits;
} ht_frame;

ht_conditioner *ht_conditioner_create(double input_rate_hz);
void ht_conditioner_destroy(ht_conditioner *conditioner);

/* Within a few percent of HT_WORKING_RATE_HZ. */
double ht_conditioner_rate_hz(const ht_conditioner *conditioner);

/* Takes up to `count` samples, and returns how many. When they complete a
 * frame, frame->count is not 0. */
size_t ht_conditioner_feed(ht_conditioner *conditioner, const float *samples, size_t count,
                           ht_frame *frame);

/* After the last input: gives the remaining frames, one a call, and then one of no samples. */
void ht_conditioner_drain(ht_conditioner *conditioner, ht_frame *frame);

#endif
