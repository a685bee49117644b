/* What the parts of the receiver share. Positions count working samples from the start of the
 * recording. */
#ifndef HTTAPE_RECEIVER_STATE_H
#define HTTAPE_RECEIVER_STATE_H

#include "decode/cancel/echo_search.h"
#include "decode/modem/table.h"
#include "decode/receiver/receiver.h"

enum {
    SLICE = 2048,          /* the fit is judged this finely: 93 ms */
    HOP = 16 * SLICE,      /* read at a time */
    MARGIN = 1024,         /* on each side, for the path and the averages to settle */
    LOOKBACK = 24 * SLICE, /* a new estimate is tried this far back, to get the end of a leader */
    REREAD = 2 * LOOKBACK, /* and an echo this far, as a header may not have shown it */
    HISTORY = REREAD + MARGIN + HT_PAD + HT_INVERSE_BEHIND,
    AHEAD = HT_PROBE_SAMPLES + MARGIN + HT_PAD,
    CAPACITY = HISTORY + 2 * HOP + HT_SEARCH_SAMPLES + HT_INVERSE_AHEAD + HT_FRAME_SAMPLES + HT_PAD,
};

/* When to search for another estimate. */
typedef struct {
    int64_t found;           /* where the estimate was found */
    int64_t searched;        /* up to here */
    int64_t next, gap;       /* the next search without an urgent cause, and the wait before it */
    int changes;             /* of estimate, since a window was last followed */
    int explained, monotone; /* slices in a row */
    float hiss_power;        /* of the quietest stretch that held nothing; 0 until there was one */
} ht_watch;

/* When the estimate learns. */
typedef struct {
    int64_t next_lesson;
    int rehearsals;
} ht_lessons;

/* When to look for an echo or a second signal. */
typedef struct {
    int64_t tried, next, wait;
    int64_t needs;       /* the samples up to here, before it can go on */
    int64_t clean_until; /* data was read surely up to here */
    int64_t kept_until;  /* the same before the sound last changed: that was another file */
    int64_t other_until; /* a second signal is not given up before here */
    int tone_slices, clean_slices;
} ht_interference;

typedef struct ht_canceller ht_canceller;

/* The last cell that was emitted by the estimate's modem. */
typedef struct {
    double position, end; /* negative if there is none */
    float length;         /* of a mean cell at its pace */
} ht_last_cell;

struct ht_receiver {
    ht_receiver_setup setup;
    ht_workspace *work; /* while it is being fed */
    ht_estimate estimate;
    ht_estimate earlier;     /* the last proven one, once it has been given up */
    ht_estimate other;       /* a second signal, which is taken out */
    ht_canceller *canceller; /* NULL until an echo has been sought */
    ht_interference interference;
    int own_votes; /* in a row, that this is no other computer's signal */
    bool failed;   /* memory ran out */
    ht_watch watch;
    ht_lessons lessons;
    ht_last_cell last;
    int64_t cursor;       /* cells before it have been emitted */
    int64_t settled;      /* up to here data has been read, which no later estimate may undo */
    int64_t first, end;   /* of the samples in the buffer */
    const float *samples; /* the buffer, or the same without its echo */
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

/* By the receiver's clock, which lacks what the restorer took out. */
static inline double own_seconds_at(const ht_receiver *r, double position)
{
    return r->setup.start_s + position / r->setup.rate_hz;
}

static inline double seconds_at(const ht_receiver *r, double position)
{
    const double own_s = own_seconds_at(r, position);
    return r->setup.mends->count > 0 ? ht_mends_true_s(r->setup.mends, own_s) : own_s;
}

static inline double position_of(const ht_receiver *r, const ht_cell *cell)
{
    return (ht_mends_own_s(r->setup.mends, ht_cell_s(cell)) - r->setup.start_s) * r->setup.rate_hz;
}

static inline const float *samples_at(const ht_receiver *r, int64_t position)
{
    return r->samples + (position - r->first);
}

static inline ht_survey_point *point_at(const ht_receiver *r, int64_t position)
{
    const ht_survey *survey = r->setup.survey;
    return &survey->points[ht_clamp_int((int)(position / HT_FRAME_SAMPLES), 0, survey->count - 1)];
}

static inline ht_sound sound_at(const ht_receiver *r, int64_t position)
{
    return ht_survey_sound(r->setup.survey, point_at(r, position), false);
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
window ht_receiver_read(const ht_receiver *r, ht_pass *pass, const ht_estimate *estimate,
                        int64_t from, int64_t to);

/* ---- emit.c ---- */

/* Appends the window's cells from the cursor up to `to` to the stream of the estimate's modem. */
void ht_emit(ht_receiver *r, window w, int64_t to);
void ht_take_back(ht_receiver *r, int64_t from);
/* Notes how far the window has read data, to a little past its last cell. */
void ht_settle(ht_receiver *r, window w, int64_t to);

/* ---- reacquire.c ---- */

/* Searches wherever the window is not explained, and returns true if the estimate changed. */
bool ht_reacquire(ht_receiver *r, window w, const slices *fits, int64_t to);

/* ---- interference.c ---- */

/* Returns true if the window must be read again, or wait for more samples. */
bool ht_mind_interference(ht_receiver *r, const slices *fits, int64_t to, bool ended);
/* Makes r->samples valid up to a position. */
void ht_undo_echo(ht_receiver *r, int64_t to, bool ended);
/* Before the buffer is made to start at `first`. */
void ht_shift_cleaned(ht_receiver *r, int64_t first);
/* Reads the window again without the second signal. */
void ht_take_out_other(ht_receiver *r, int64_t to);
void ht_canceller_destroy(ht_canceller *canceller);

/* ---- follow.c ---- */

/* Emits the window, moves the cursor, and lets the estimate learn. */
void ht_follow(ht_receiver *r, window w, const slices *fits, int64_t to);

#endif
