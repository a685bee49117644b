/* What one pass of the receiver over a window of samples works on:
 *
 *     samples -equaliser-> equalised -modem-> events -trellis-> path -modem-> observations
 *     equalised - the path's own signal = residual -likelihood-> a log-likelihood ratio for each
 * bit */
#ifndef HTTAPE_MODEM_PASS_H
#define HTTAPE_MODEM_PASS_H

#include "decode/modem/estimate.h"
#include "decode/tuning.h"

enum {
    HT_WINDOW_MAX = 36864,
    HT_PAD = 512, /* every signal can be read this far before and after the window */
    HT_PADDED = HT_WINDOW_MAX + 2 * HT_PAD,
    HT_DECISIONS_MAX = HT_WINDOW_MAX / 3,
    HT_EVENTS_MAX = HT_WINDOW_MAX,
    HT_NOISE_BLOCK = 48,
    HT_NOISE_BLOCKS = HT_PADDED / HT_NOISE_BLOCK,
};

/* A pulse or an edge that the signal may hold. */
typedef struct {
    float time;
    float worth; /* in nats */
    int sign;    /* of the pulse, or of the level after the edge */
} ht_event;

/* One cell of the path. Levels are against the usual one. */
typedef struct {
    /* From the trellis. */
    float time, middle, length;
    float pace;  /* the length of its cells against the estimate's */
    int8_t sign; /* of its first event */
    bool bit;
    bool broken; /* it does not follow on from the one before */
    bool open;   /* no event ends it */

    /* From the modem. */
    float amplitude; /* of what every cell holds, whatever its bit */
    float value;     /* the decision variable: the level for a 1; for a 0, modem->zero times that */
    float residual;  /* the residual's power around that */
    float lump; /* its energy on the very spot, as a variance of `value`: the rest of a click */

    /* From the likelihood. */
    float level;     /* the gain at the decision variable */
    float lowest;    /* and the least that the cells around it show */
    float roughness; /* how fast that changes here, in nepers */
    float noise;     /* the standard error of `value` */
    float llr;       /* log(P(1) / P(0)) */
    float error;     /* what noise did to it, in standard errors */
    bool heard;      /* false where the path ran through silence or noise */
    uint8_t notch;   /* an ht_notch */
} ht_decision;

/* A fade so brief that the cells beside it do not show it. */
typedef enum {
    HT_NOTCH_NONE,
    HT_NOTCH_PARTIAL,
    HT_NOTCH_TOTAL,
} ht_notch;

typedef struct {
    int count;
    ht_decision at[HT_DECISIONS_MAX];
} ht_path;

/* What the computer sent: impulses, or steps if the modem integrates. */
typedef struct {
    int count;
    float time[HT_EVENTS_MAX];
    float height[HT_EVENTS_MAX];
} ht_drive;

/* Workspace that is safe to use within one function and those that it names. */
typedef struct {
    float storage[HT_PADDED + 80]; /* the 80 keep signals out of each other's cache lines */
} ht_signal_store;

static inline float *ht_signal_of(ht_signal_store *store)
{
    return store->storage + HT_PAD;
}

typedef struct {
    const ht_tuning *tuning;
    const ht_estimate *estimate;
    const float *samples;
    int count;
    float anchor;       /* the time of a cell that is already settled, or negative */
    float used_anchor;  /* that of the last pass */
    float anchor_pace;  /* and its pace */
    const float *boost; /* the gain by which each sample was raised, with its noise; or NULL */
    bool has_other;     /* a second signal leaves lumps in the residual, which are no clicks */

    float *equalised, *residual;
    float *sum; /* of the equalised signal over its level, for arcs that hold a level */
    int event_count;
    ht_event events[HT_EVENTS_MAX + 1];
    ht_path path;
    ht_path merged; /* where two paths are made one */
    ht_drive drive;
    float variance[HT_NOISE_BLOCKS]; /* of the residual */
    float variance_scale;            /* from that to the variance of a decision variable */

    ht_sinc sinc;
    ht_shape shape;
    struct {
        ht_signal_store equalised, residual, sum;
        ht_signal_store slopes;        /* ht_render's */
        ht_signal_store modem[3];      /* each function of a modem's */
        ht_signal_store likelihood[4]; /* the likelihood's */
        ht_signal_store adapt[3];
    } stores;
    struct ht_survivor *survivors; /* the trellis's */
} ht_pass;

static inline void ht_drive_add(ht_drive *drive, float time, float height)
{
    drive->time[drive->count] = time;
    drive->height[drive->count++] = height;
}

/* Whether cell `k` exists, and follows on from the one before. */
static inline bool ht_follows(const ht_path *path, int k)
{
    return k > 0 && k < path->count && !path->at[k].broken;
}

/* The first cell at or after a time. */
int ht_path_find(const ht_path *path, float time);

/* Adds `factor` times the drive, as heard through a filter, to a padded signal. */
void ht_render(ht_pass *pass, const ht_filter *filter, float factor, float *signal);
/* Filters `count` samples, rounded up to a multiple of HT_FIR_BLOCK. */
void ht_filter_run(const ht_filter *filter, const float *in, float *out, int count);

#endif
