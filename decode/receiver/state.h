/* What the parts of the receiver share. Positions count working samples from the start of the
 * recording. */
#ifndef HTTAPE_RECEIVER_STATE_H
#define HTTAPE_RECEIVER_STATE_H

#include "decode/receiver/acquire.h"
#include "decode/receiver/receiver.h"
#include "decode/signal/fit.h"

enum {
    SLICE = 2048,          /* the fit is judged this finely: 93 ms */
    HOP = 16 * SLICE,      /* read at a time */
    MARGIN = 1536,         /* on each side, for the path and the averages to settle */
    LOOKBACK = 12 * SLICE, /* a new lock is tried this far back, to get the end of a leader */
    HISTORY = LOOKBACK + MARGIN + HT_PAD,
    AHEAD = HT_PROBE_SAMPLES + MARGIN + HT_PAD,
    CAPACITY = 2 * HISTORY + HOP + AHEAD + HT_FRAME_SAMPLES + HT_PAD,
};

/* When to search for another lock. */
typedef struct {
    ht_search search;
    int64_t searched; /* up to here */
    int64_t next_audit, audit_gap;
    int monotone_slices; /* in a row */
} watch;

/* When the lock learns. */
typedef struct {
    int64_t next_lesson;
    int64_t next_quieting; /* from here on, a quieter file may call for new rehearsals */
    int rehearsals;
} coach;

struct ht_receiver {
    ht_receiver_setup setup;
    ht_lock lock;
    watch watch;
    coach coach;
    int64_t cursor;     /* cells before it have been handed on */
    int64_t settled;    /* up to here data has been read, which no later lock may undo */
    double last_cell;   /* the position of the last one from this modem, or negative */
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

static inline ht_fit fit_between(window w, int64_t from, int64_t to)
{
    return ht_fit_measure(w.pass, (int)(from - w.origin), (int)(to - w.origin));
}

/* Whether no more is left over than the lock is used to. */
static inline bool fits_as_usual(const ht_receiver *r, const ht_fit *fit)
{
    return fit->residual < 1.8F * r->lock.residual + HT_GOOD_FIT * fit->power;
}

/* Runs a pass over the samples between two positions, and a margin around them. */
window ht_receiver_pass(const ht_receiver *r, ht_pass *pass, const ht_lock *lock, int64_t from,
                        int64_t to);

/* Appends the window's cells from the cursor up to `to` to the lock's track. */
void ht_hand_on(ht_receiver *r, window w, int64_t to);
void ht_take_back(ht_receiver *r, int64_t from);
/* Notes how far the window has read data, to a little past its last cell. */
void ht_settle(ht_receiver *r, window w, int64_t to);

/* Searches wherever the window is not explained, and returns true if the lock changed. */
bool ht_search_window(ht_receiver *r, window w, int64_t to);

/* Hands the window on, moves the cursor, and lets the lock learn. */
void ht_follow(ht_receiver *r, window w, int64_t to);

#endif
