/* From the beats of a pass to the cells of a track. */
#include "decode/receiver/state.h"

#include "decode/receiver/dropout.h"

#include <math.h>

enum {
    DROPOUT_STEP = 128,
    CELLS_TO_SHOW_DATA = 44,
};

static const float DULL_LEAD = 2; /* nats */

static int8_t to_int8(float value)
{
    return (int8_t)ht_round(ht_clamp(value, -INT8_MAX, INT8_MAX));
}

static ht_cell make_cell(const ht_receiver *r, const ht_beats *beats, int k, float peak)
{
    const float nats = ht_clamp(beats->evidence[k] * HT_EVIDENCE_NAT, -HT_SUREST, HT_SUREST);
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

static int heard_between(window w, int64_t from, int64_t to)
{
    const ht_beats *beats = &w.pass->beats;
    const int end = ht_beats_find(beats, (float)(to - w.origin));
    int heard = 0;
    for (int k = ht_beats_find(beats, (float)(from - w.origin)); k < end; k++)
        heard += beats->heard[k];
    return heard;
}

/* In a brief dropout the sharp pulses around it fit a dull response so badly that they can drown
 * the faint ones. */
static bool reads_better(window dull, window w, int64_t from, int64_t to)
{
    return saving(w, dull, from, to) > DULL_LEAD &&
           heard_between(dull, from, to) >= heard_between(w, from, to);
}

/* Tries ever duller responses while that helps, and takes each step from the pass that fits it. */
static void hand_on_dropout(ht_receiver *r, window w, int64_t from, int64_t to)
{
    ht_lock dull;
    window other = w;
    float most = 0;
    for (int step = 0; step < HT_DULLNESS_STEPS; step++) {
        dull = ht_dull_lock(&r->lock, step);
        other = ht_receiver_pass(r, r->watch.search.pass, &dull, from, to);
        const float saved = saving(w, other, from, to);
        if (saved <= most) {
            dull = ht_dull_lock(&r->lock, step - 1);
            other = step > 0 ? ht_receiver_pass(r, r->watch.search.pass, &dull, from, to) : w;
            break;
        }
        most = saved;
    }
    for (int64_t at = from; at < to; at += DROPOUT_STEP) {
        const int64_t end = earlier(at + DROPOUT_STEP, to);
        hand_on_beats(r, reads_better(other, w, at, end) ? other : w, at, end);
    }
}

void ht_hand_on(ht_receiver *r, window w, int64_t to)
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

void ht_take_back(ht_receiver *r, int64_t from)
{
    ht_cells *track = &r->setup.tracks[r->lock.modem->index];
    while (track->count > 0 && track->at[track->count - 1].seconds >= seconds_at(r, (double)from))
        track->count--;
}

void ht_settle(ht_receiver *r, window w, int64_t to)
{
    const int64_t span = later(SLICE, (int64_t)(CELLS_TO_SHOW_DATA * r->lock.timing.length[0]));
    for (int64_t end = to; end - SLICE >= later(r->cursor, r->settled - 2 * span); end -= SLICE) {
        const ht_fit fit = fit_between(w, later(end - span, w.origin), end);
        if (fit.varied && ht_fit_is_regular(&fit) && fits_as_usual(r, &fit)) {
            r->settled = later(r->settled, earlier(end + span, to));
            return;
        }
    }
}
