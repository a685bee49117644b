/* One pass of the receiver over a window of samples:
 *
 *     samples -whitener-> white -matched filter-> matched -modem->track-> beats, drive
 *     white - response * drive = residual -matched filter-> noise -modem->weigh-> evidence
 *
 * The residual is what the decisions leave unexplained. It gives the noise, shows where the model
 * fails, and is what the lock learns from.
 */
#ifndef HTTAPE_PASS_H
#define HTTAPE_PASS_H

#include "decode/signal/lock.h"

#include <stdbool.h>

enum {
    HT_WINDOW_MAX = 36864,
    HT_PAD = 512, /* every signal can be read this far before and after the window */
    HT_PADDED = HT_WINDOW_MAX + 2 * HT_PAD,
    HT_BEATS_MAX = HT_WINDOW_MAX / 4,
    HT_EVENTS_MAX = 4 * HT_BEATS_MAX,
    HT_NOISE_BLOCK = 48,
    HT_NOISE_BLOCKS = HT_PADDED / HT_NOISE_BLOCK,
    HT_PASS_SCRATCH = 14,
};

/* The cells on the best path. */
typedef struct {
    int count;
    /* From modem->track. */
    float time[HT_BEATS_MAX];
    float length[HT_BEATS_MAX];
    float middle[HT_BEATS_MAX]; /* the time of the data pulse or middle edge */
    float level[HT_BEATS_MAX];
    bool bit[HT_BEATS_MAX];
    bool paused[HT_BEATS_MAX]; /* it does not follow on from the one before */
    /* From modem->weigh. */
    bool heard[HT_BEATS_MAX];     /* false where the path ran through silence or noise */
    float evidence[HT_BEATS_MAX]; /* log(P(1) / P(0)) */
    float noise[HT_BEATS_MAX];    /* the standard error of `level` */
    float error[HT_BEATS_MAX];    /* what noise did to this cell, in standard errors */
} ht_beats;

/* What the computer sent, by the beats: impulses, or steps if the modem says so. */
typedef struct {
    int count;
    float time[HT_EVENTS_MAX];
    float height[HT_EVENTS_MAX];
} ht_drive;

typedef struct {
    const ht_lock *lock;
    const float *samples;
    int count;
    float anchor; /* the time of a cell that is already settled, or negative */
    bool clipped; /* the recording is, somewhere in the window */
    bool trial;

    ht_filter pulse;
    float *white, *matched, *residual, *noise;
    float variance[HT_NOISE_BLOCKS]; /* of `noise` */
    ht_beats beats;
    ht_drive drive;

    ht_sinc sinc;
    ht_shape shape;
    float *scratch[HT_PASS_SCRATCH]; /* padded signals for whoever runs at the moment */
    float storage[];
} ht_pass;

ht_pass *ht_pass_create(void); /* end it with free() */

/* `samples` must be readable HT_PAD before and after the window. */
void ht_pass_run(ht_pass *pass, const ht_lock *lock, const float *samples, int count, float anchor);

/* The same, to try a lock out: the beats' evidence may be rough. */
void ht_pass_try(ht_pass *pass, const ht_lock *lock, const float *samples, int count);

/* Only the first steps: fills `white` and `matched`. */
void ht_pass_filter(ht_pass *pass, const ht_lock *lock, const float *samples, int count);

/* Fills `residual` and `noise` from the drive. */
void ht_pass_subtract(ht_pass *pass);

/* Adds `factor` times the drive, as heard through a filter, to a padded signal. Uses the last
 * scratch signal. */
void ht_pass_render(ht_pass *pass, const ht_filter *filter, float factor, float *signal);

/* The variance of `noise` around a time. */
float ht_pass_variance(const ht_pass *pass, float time);

/* The first beat at or after a time. */
int ht_beats_find(const ht_beats *beats, float time);

static inline void ht_drive_add(ht_drive *drive, float time, float height)
{
    drive->time[drive->count] = time;
    drive->height[drive->count++] = height;
}

#endif
