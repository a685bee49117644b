/* What the parts of the receiver share. Positions count working samples from the start of the
 * recording. */
#ifndef HTTAPE_RECEIVER_STATE_H
#define HTTAPE_RECEIVER_STATE_H

#include "decode/receiver/receiver.h"

enum {
    SLICE = 2048,          /* the fit is judged this finely: 93 ms */
    HOP = 16 * SLICE,      /* read at a time */
    MARGIN = 1024,         /* on each side, for the path and the averages to settle */
    LOOKBACK = 24 * SLICE, /* a new estimate is tried this far back, to get the end of a leader */
    HISTORY = LOOKBACK + MARGIN + HT_PAD,
    AHEAD = HT_PROBE_SAMPLES + MARGIN + HT_PAD,
    CAPACITY = 3 * HISTORY + HOP + AHEAD + HT_FRAME_SAMPLES + HT_PAD,
};

/* When to search for another estimate. */
typedef struct {
    int64_t searched;      /* up to here */
    int64_t next, gap;     /* the next search without an urgent cause, and the wait before it */
    int explained, monotone; /* slices in a row */
    float hiss_power;      /* of the quietest stretch that held nothing; 0 until there was one */
} ht_watch;

/* When the estimate learns. */
typedef struct {
    int64_t next_lesson;
    int rehearsals;
} ht_lessons;

/* The last cell that was emitted by the estimate's modem. */
typedef struct {
    double position, end; /* negative if there is none */
    float length;         /* of a mean cell at its pace */
} ht_last_cell;

struct ht_receiver {
    ht_receiver_setup setup;
    ht_workspace *work; /* while it is being fed */
    ht_estimate estimate;
    ht_estimate earlier; /* the last proven one, once it has been given up */
    ht_watch watch;
    ht_lessons lessons;
    ht_last_cell last;
    int64_t cursor;     /* cells before it have been emitted */
    int64_t settled;    /* up to here data has been read, which no later estimate may undo */
    int64_t first, end; /* of the samples in the buffer */
    float buffer[CAPACITY];
};

/* A pass and its place. */
typedef struct {
    ht_pass *pass;
    int64_t origin;
} window;

static inline int64_t earlier(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t later(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static inline double seconds_at(const ht_receiver *r, double position)
{
    return r->setup.start_s + position / r->setup.rate_hz;
}

static inline const float *samples_at(const ht_receiver *r, int64_t position)
{
    return r->buffer + (position - r->first);
}

static inline ht_survey_point *point_at(const ht_receiver *r, int64_t position)
{
    const ht_survey *survey = r->setup.survey;
    return &survey->points[ht_clamp_int((int)(position / HT_FRAME_SAMPLES), 0, survey->count - 1)];
}

static inline ht_fit fit_between(window w, int64_t from, int64_t to)
{
    return ht_fit_measure(w.pass, (int)(from - w.origin), (int)(to - w.origin));
}

/* Whether the cells fill a stretch, and no more is left over than the estimate is used to. */
static inline bool is_explained(const ht_estimate *estimate, const ht_fit *fit)
{
    return ht_fit_is_regular(fit) && fit->misfit < 1.8F * estimate->misfit + HT_GOOD_FIT;
}

/* A window's slices, from the cursor on. */
typedef struct {
    int count;
    ht_fit at[HOP / SLICE];
} slices;

/* Runs a pass over the samples between two positions, and a margin around them. */
window ht_receiver_read(const ht_receiver *r, ht_pass *pass, const ht_estimate *estimate, int64_t from, int64_t to);

/* ---- emit.c ---- */

/* Appends the window's cells from the cursor up to `to` to the stream of the estimate's modem. */
void ht_emit(ht_receiver *r, window w, int64_t to);
void ht_take_back(ht_receiver *r, int64_t from);
/* Notes how far the window has read data, to a little past its last cell. */
void ht_settle(ht_receiver *r, window w, int64_t to);

/* ---- reacquire.c ---- */

/* Searches wherever the window is not explained, and returns true if the estimate changed. */
bool ht_reacquire(ht_receiver *r, window w, const slices *fits, int64_t to);

/* ---- follow.c ---- */

/* Emits the window, moves the cursor, and lets the estimate learn. */
void ht_follow(ht_receiver *r, window w, const slices *fits, int64_t to);

#endif
