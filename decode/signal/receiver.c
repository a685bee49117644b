#include "decode/signal/receiver.h"

#include "decode/signal/acquire.h"
#include "decode/signal/dropout.h"
#include "decode/signal/fit.h"
#include "decode/signal/learn.h"

#include <math.h>
#include <stdlib.h>

enum {
    SLICE = 2048, /* the fit is judged this finely: 93 ms */
    HOP = 16 * SLICE,
    MARGIN = 1536,         /* on each side, for the path and the averages to settle */
    LOOKBACK = 12 * SLICE, /* a new lock is tried this far back, to get the end of a leader */
    SPLIT_STEP = 512,
    LESSON = 4 * SLICE,
    REHEARSALS = 3,
    LEADER_SLICES = 3,
    LONGEST_AUDIT_GAP = 16 * HOP,
    LESSON_EVERY = 4 * HOP,

    DROPOUT_STEP = 128,
    SHORTEST_PROBE = 256,
    HISTORY = LOOKBACK + MARGIN + HT_PAD,
    AHEAD = HT_PROBE_SAMPLES + MARGIN + HT_PAD,
    CAPACITY = 2 * HISTORY + HOP + AHEAD + HT_FRAME_SAMPLES + HT_PAD,
};

static const float GOOD_FIT = 0.03F; /* the share of the power that is left over */
static const float POOR_FIT = 0.15F;
static const float LEARNING_RATE = 0.6F;
static const float DULL_LEAD = 2; /* nats */
/* In a leader, old and new lock fit alike; the new one, which has seen data, is to be believed. */
static const float NEW_LOCK_LEAD = 0.2F; /* of the nats that it explains */

/* Positions count working samples from the start of the recording. */
struct ht_receiver {
    ht_receiver_setup setup;
    ht_search search;
    ht_lock lock;
    int64_t first, end; /* of the samples in the buffer */
    int64_t cursor;     /* cells before it have been handed on */
    int64_t settled;    /* up to here data has been read, which no later lock may undo */
    int64_t searched;   /* the search has been up to here */
    int rehearsals, monotone_slices;
    int64_t quieted;
    int64_t next_audit, audit_gap, next_lesson;
    double last_cell; /* the position of the last one from this lock, or negative */
    float buffer[CAPACITY];
};

/* A pass and its place. */
typedef struct {
    ht_pass *pass;
    int64_t origin;
} window;

static int64_t earlier(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static int64_t later(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

ht_receiver *ht_receiver_create(const ht_receiver_setup *setup)
{
    ht_receiver *r = calloc(1, sizeof *r);
    if (!r)
        return NULL;
    r->setup = *setup;
    r->search.only = setup->only;
    r->first = -HT_PAD;
    r->last_cell = -1;
    r->quieted = -HOP;
    setup->survey->start_s = setup->start_s;
    setup->survey->step_s = HT_FRAME_SAMPLES / setup->rate_hz;
    return r;
}

static double seconds_at(const ht_receiver *r, double position)
{
    return r->setup.start_s + position / r->setup.rate_hz;
}

double ht_receiver_horizon_s(const ht_receiver *receiver)
{
    return seconds_at(receiver, (double)(receiver->cursor - LOOKBACK));
}

static const float *samples_at(const ht_receiver *r, int64_t position)
{
    return r->buffer + (position - r->first);
}

static window run_window(const ht_receiver *r, ht_pass *pass, const ht_lock *lock, int64_t from,
                         int64_t to)
{
    const window w = {pass, later(from - MARGIN, 0)};
    const int count = (int)(earlier(to + MARGIN, r->end) - w.origin);
    const double anchor = lock->modem == r->lock.modem ? r->last_cell - (double)w.origin : -1;
    ht_pass_run(pass, lock, samples_at(r, w.origin), count, anchor < count ? (float)anchor : -1);
    return w;
}

static ht_fit fit_between(window w, int64_t from, int64_t to)
{
    return ht_fit_measure(w.pass, (int)(from - w.origin), (int)(to - w.origin));
}

static int8_t to_int8(float value)
{
    return (int8_t)ht_round(ht_clamp(value, -INT8_MAX, INT8_MAX));
}

static ht_cell make_cell(const ht_receiver *r, const ht_beats *beats, int k, float peak)
{
    const float nats = ht_clamp(beats->evidence[k] * HT_NAT, -HT_SUREST, HT_SUREST);
    const int16_t evidence = (int16_t)ht_round(nats);
    return (ht_cell){
        .evidence = evidence,
        .own = evidence,
        .error = to_int8(beats->error[k] * HT_ERROR_UNIT),
        .level_db = to_int8(6.0206F * log2f(beats->level[k] * peak)),
        .take = r->setup.take,
        .channel = r->setup.channel & 31U,
    };
}

static void survey_beat(const ht_receiver *r, const ht_beats *beats, int k, double position)
{
    ht_survey *survey = r->setup.survey;
    ht_survey_point *point =
        &survey->points[ht_clamp_int((int)(position / HT_FRAME_SAMPLES), 0, survey->count - 1)];
    point->cells++;
    point->speed_sum +=
        (float)(r->lock.modem->cell_s[beats->bit[k]] * r->setup.rate_hz) / beats->length[k];
    point->snr_sum += beats->level[k] / beats->noise[k];
}

/* Hands on the heard beats between two positions that come after the track's last cell. */
static void hand_on_beats(ht_receiver *r, window w, int64_t from, int64_t to)
{
    const ht_beats *beats = &w.pass->beats;
    ht_cells *track = &r->setup.tracks[r->lock.modem->index];
    const float shortest = ht_minf(r->lock.timing.length[0], r->lock.timing.length[1]);
    const float peak = ht_largest_magnitude(r->lock.response, HT_RESPONSE_TAPS);
    const double origin = (double)w.origin;
    double last = track->count > 0
                      ? (track->at[track->count - 1].seconds - r->setup.start_s) * r->setup.rate_hz
                      : -INFINITY;
    const double first = fmax(last + 0.6 * shortest, (double)from - shortest);
    const int end = ht_beats_find(beats, (float)(to - w.origin));
    for (int k = ht_beats_find(beats, (float)(first - origin)); k < end; k++) {
        if (!beats->heard[k])
            continue;
        const double position = origin + beats->time[k];
        ht_cell cell = make_cell(r, beats, k, peak);
        cell.seconds = seconds_at(r, position);
        cell.broken = beats->paused[k] || fabs(origin + beats->time[k - 1] - last) > 0.4 * shortest;
        ht_cells_add(track, cell);
        survey_beat(r, beats, k, position);
        r->last_cell = last = position;
    }
}

static float cost_between(window w, int64_t from, int64_t to)
{
    return ht_fit_cost(w.pass, (int)(from - w.origin), (int)(to - w.origin));
}

/* What is saved between two positions by taking each step from `other` where that costs less. */
static float saving(window w, window other, int64_t from, int64_t to)
{
    float saved = 0;
    for (int64_t at = from; at < to; at += DROPOUT_STEP) {
        const int64_t end = earlier(at + DROPOUT_STEP, to);
        saved += ht_maxf(cost_between(w, at, end) - cost_between(other, at, end), 0);
    }
    return saved;
}

/* Tries ever duller responses while that helps, and takes each step from the pass that fits it. */
static void hand_on_dropout(ht_receiver *r, window w, int64_t from, int64_t to)
{
    ht_lock dull;
    window other = w;
    float most = 0;
    for (int step = 0; step < HT_DULLNESS_STEPS; step++) {
        dull = ht_dull_lock(&r->lock, step);
        other = run_window(r, r->search.pass, &dull, from, to);
        const float saved = saving(w, other, from, to);
        if (saved <= most) {
            dull = ht_dull_lock(&r->lock, step - 1);
            other = step > 0 ? run_window(r, r->search.pass, &dull, from, to) : w;
            break;
        }
        most = saved;
    }
    for (int64_t at = from; at < to; at += DROPOUT_STEP) {
        const int64_t end = earlier(at + DROPOUT_STEP, to);
        hand_on_beats(r, saving(w, other, at, end) > DULL_LEAD ? other : w, at, end);
    }
}

static void hand_on(ht_receiver *r, window w, int64_t to)
{
    int64_t done = r->cursor;
    for (int from = (int)(done - w.origin), end = 0;
         ht_find_dropout(w.pass, &from, &end, (int)(to - w.origin)); from = end) {
        hand_on_beats(r, w, done, w.origin + from);
        done = w.origin + end;
        hand_on_dropout(r, w, w.origin + from, done);
    }
    hand_on_beats(r, w, done, to);
}

static void take_back(ht_receiver *r, int64_t from)
{
    ht_cells *track = &r->setup.tracks[r->lock.modem->index];
    while (track->count > 0 && track->at[track->count - 1].seconds >= seconds_at(r, (double)from))
        track->count--;
}

/* Where the new lock should take over from the current one, for the least cost in all. */
static int64_t find_split(const ht_receiver *r, const ht_lock *found, int64_t from, int64_t to)
{
    float old_costs[(LOOKBACK + HT_PROBE_SAMPLES) / SPLIT_STEP];
    const int steps = (int)(to - from) / SPLIT_STEP;
    window w = run_window(r, r->search.pass, &r->lock, from, to);
    const int offset = (int)(from - w.origin);
    for (int i = 0; i < steps; i++)
        old_costs[i] = ht_fit_cost(w.pass, offset + i * SPLIT_STEP, offset + (i + 1) * SPLIT_STEP);
    w = run_window(r, r->search.pass, found, from, to);
    int best = 0;
    float saved = 0;
    float most_saved = 0;
    for (int i = 0; i + 1 < steps; i++) {
        const int at = offset + i * SPLIT_STEP;
        const ht_fit fit = ht_fit_measure(w.pass, at, at + SPLIT_STEP);
        const float explained =
            SPLIT_STEP / 2.0F * logf((fit.power + 1e-14F) / (fit.residual + 1e-14F));
        saved += ht_fit_cost(w.pass, at, at + SPLIT_STEP) -
                 (found->proven ? NEW_LOCK_LEAD * explained : 0) - old_costs[i];
        if (saved > most_saved) {
            most_saved = saved;
            best = i + 1;
        }
    }
    return from + best * SPLIT_STEP;
}

/* Notes how far this window has read data, to a little past its last cell. */
static void settle(ht_receiver *r, window w, int64_t to)
{
    for (int64_t end = to; end - SLICE >= later(r->cursor, r->settled - 2 * SLICE); end -= SLICE) {
        const ht_fit fit = fit_between(w, end - SLICE, end);
        if (fit.varied && ht_fit_is_regular(&fit) &&
            fit.residual < 1.8F * r->lock.residual + GOOD_FIT * fit.power) {
            r->settled = later(r->settled, earlier(end + SLICE, to));
            return;
        }
    }
}

static void change_lock(ht_receiver *r, window w, const ht_lock *found, int64_t probe,
                        int64_t probe_end)
{
    const int64_t furthest = later(probe - LOOKBACK, 0);
    int64_t split = furthest;
    if (r->lock.modem) {
        settle(r, w, probe);
        split = find_split(r, found, later(furthest, earlier(r->settled, probe)), probe_end);
        hand_on(r, w, split);
        take_back(r, split);
    }
    /* Another modem has a track of its own, so the two may overlap. */
    r->cursor = found->modem == r->lock.modem ? split : furthest;
    r->last_cell = found->modem == r->lock.modem ? r->last_cell : -1;
    r->lock = *found;
    r->next_lesson = r->next_audit = 0;
    r->audit_gap = SLICE;
    r->rehearsals = 0;
}

static bool needs_search(ht_receiver *r, window w, int64_t at, int64_t to)
{
    if (!r->lock.modem)
        return true;
    const ht_fit fit = fit_between(w, at, to);
    const bool good = fit.residual < GOOD_FIT * fit.power;
    const bool data_begins = fit.varied && r->monotone_slices >= LEADER_SLICES;
    r->monotone_slices = fit.varied ? 0 : r->monotone_slices + 1;
    if (!ht_fit_is_regular(&fit)) {
        r->audit_gap = SLICE / 2; /* what comes next may be anything */
        return true;
    }
    /* A leader fits many locks, and one that has got used to a poor fit may be the wrong one. */
    return fit.residual > 1.8F * r->lock.residual + GOOD_FIT * fit.power ||
           (fit.varied && !r->lock.proven) || (data_begins && !good) ||
           (fit.residual > POOR_FIT * fit.power && at >= r->next_audit);
}

static bool search_at(ht_receiver *r, window w, int64_t at, int64_t to)
{
    const int64_t end = earlier(at + HT_PROBE_SAMPLES, r->end);
    const ht_fit fit = r->lock.modem ? fit_between(w, at, earlier(end, to)) : (ht_fit){0};
    /* Where a steady leader stops fitting, its data may have begun. */
    const bool hopeful = (fit.varied && ht_fit_is_regular(&fit)) || at - r->searched > 2 * SLICE;
    r->searched = end;
    r->audit_gap = earlier(2 * r->audit_gap, LONGEST_AUDIT_GAP);
    r->next_audit = at + r->audit_gap;
    r->lock.proven |= fit.varied;
    ht_lock found;
    if (!ht_acquire(&r->search, samples_at(r, at), (int)(end - at), fit.cells > 2 ? &r->lock : NULL,
                    hopeful, &found))
        return false;
    change_lock(r, w, &found, at, end);
    return true;
}

/* Searches wherever the window is not explained, and returns true if the lock changed. */
static bool search_window(ht_receiver *r, window w, int64_t to)
{
    for (int64_t at = later(r->cursor, r->searched); at + SHORTEST_PROBE <= to;
         at = later(at + SLICE, r->searched)) {
        if (needs_search(r, w, at, earlier(at + SLICE, to)) && search_at(r, w, at, to))
            return true;
    }
    return false;
}

typedef struct {
    int64_t end; /* 0: there is none */
    ht_fit fit;
    bool rich; /* its bits vary all through it */
} lesson;

/* The latest stretch of LESSON samples that the lock followed well; a rich one if there is any. */
static lesson find_lesson(const ht_receiver *r, window w, int64_t to)
{
    lesson best = {0};
    for (int64_t end = to; end - LESSON >= r->cursor && !best.rich; end -= SLICE) {
        lesson next = {end, fit_between(w, end - LESSON, end), true};
        if (!ht_fit_is_regular(&next.fit) || next.fit.heard < 0.9F)
            continue;
        for (int64_t at = end - LESSON; at < end; at += LESSON / 2)
            next.rich &= fit_between(w, at, at + LESSON / 2).varied;
        best = next.rich || best.end == 0 ? next : best;
        if (!r->lock.modem->code && next.fit.residual < GOOD_FIT * next.fit.power)
            break;
    }
    return best;
}

/* Where the cells that run up to a position begin. What lies before may be another file's. */
static int64_t start_of_run(const ht_receiver *r, window w, int64_t at)
{
    for (; at - SLICE / 2 >= r->cursor; at -= SLICE / 2) {
        if (fit_between(w, at - SLICE / 2, at).heard < 0.5F)
            return at;
    }
    return r->cursor;
}

/* Whether the window's last run should be read again after learning from it. A lock that has seen
 * little but a leader has much to learn from data; and under a quieter file, the noise that it knew
 * would drown the signal. */
static bool wants_rehearsal(ht_receiver *r, const lesson *l)
{
    const bool quieter = l->fit.residual < r->lock.residual / 4 && l->end > r->quieted + HOP;
    if (quieter) {
        r->quieted = l->end;
        r->rehearsals = 0;
    }
    const bool poor = l->rich && l->fit.residual > GOOD_FIT * l->fit.power;
    const bool wanted = (quieter || poor) && r->rehearsals < REHEARSALS;
    r->rehearsals += wanted;
    return wanted;
}

/* Hands the window on, and learns from it. */
static void follow(ht_receiver *r, window w, int64_t to)
{
    const lesson l = find_lesson(r, w, to);
    const bool rehearsal = l.end > 0 && wants_rehearsal(r, &l);
    const int64_t done = rehearsal ? start_of_run(r, w, l.end - LESSON) : to;
    hand_on(r, w, done);
    settle(r, w, done);
    r->cursor = done;
    if (l.end == 0)
        return;
    const int last = (int)(l.end - w.origin);
    /* A steady square wave would teach the whitener to cancel it. */
    const bool mere_tone = r->lock.modem->code && r->lock.proven && !l.rich;
    const bool known = l.fit.residual < GOOD_FIT * l.fit.power && l.end < r->next_lesson;
    if (!rehearsal && (mere_tone || known)) {
        ht_learn_timing(&r->lock, w.pass, last - LESSON, last);
    } else {
        ht_learn(&r->lock, w.pass, last - LESSON, last, rehearsal ? 1 : LEARNING_RATE);
        r->next_lesson = l.end + LESSON_EVERY;
    }
}

static void advance(ht_receiver *r, ht_pass *pass, int64_t to)
{
    const window w = r->lock.modem ? run_window(r, pass, &r->lock, r->cursor, to) : (window){0};
    if (search_window(r, w, to))
        return;
    if (r->lock.modem)
        follow(r, w, to);
    else
        r->cursor = to;
}

static void store(ht_receiver *r, const ht_frame *frame)
{
    if (r->end + frame->count + HT_PAD - r->first > CAPACITY) {
        const int64_t keep = later(r->cursor - HISTORY, r->first);
        ht_move(r->buffer, samples_at(r, keep), (int)(r->end - keep));
        r->first = keep;
    }
    float *free_space = r->buffer + (r->end - r->first);
    ht_move(free_space, frame->samples, frame->count);
    ht_fill(free_space + frame->count, 0, HT_PAD);
    r->end += frame->count;
}

bool ht_receiver_feed(ht_receiver *receiver, const ht_frame *frame, ht_pass *const *passes)
{
    ht_receiver *r = receiver;
    const bool ended = frame->count == 0;
    r->search.pass = passes[1];
    if (!ended) {
        if (!ht_survey_add(r->setup.survey,
                           (ht_survey_point){.peak = frame->peak, .clipped = frame->clipped}))
            return false;
        store(r, frame);
    }
    while (ended ? r->cursor < r->end : r->cursor + HOP + AHEAD <= r->end)
        advance(r, passes[0], earlier(r->cursor + HOP, r->end));
    return true;
}
