#include "decode/receiver/state.h"

#include "decode/signal/learn.h"

#include <math.h>
#include <stdlib.h>

static const float OFF_CENTRE = 0.03F;

ht_receiver *ht_receiver_create(const ht_receiver_setup *setup)
{
    ht_receiver *r = calloc(1, sizeof *r);
    if (!r)
        return NULL;
    r->setup = *setup;
    r->watch.search.only = setup->only;
    r->first = -HT_PAD;
    r->last_cell = -1;
    setup->survey->start_s = setup->start_s;
    setup->survey->step_s = HT_FRAME_SAMPLES / setup->rate_hz;
    return r;
}

double ht_receiver_horizon_s(const ht_receiver *receiver)
{
    return seconds_at(receiver, (double)(receiver->cursor - LOOKBACK));
}

window ht_receiver_pass(const ht_receiver *r, ht_pass *pass, const ht_lock *lock, int64_t from,
                        int64_t to)
{
    const window w = {pass, later(from - MARGIN, 0)};
    const int count = (int)(earlier(to + MARGIN, r->end) - w.origin);
    const double anchor = lock->modem == r->lock.modem ? r->last_cell - (double)w.origin : -1;
    const ht_survey_point heard =
        ht_survey_between(r->setup.survey, seconds_at(r, (double)from), seconds_at(r, (double)to));
    pass->clipped = heard.clipped > HT_CLIPPED_SHARE;
    ht_pass_run(pass, lock, samples_at(r, w.origin), count, anchor < count ? (float)anchor : -1);
    return w;
}

/* A lock that took its speed at one extreme of the wow cannot reach the other, so a window is read
 * at its own mean speed. */
static window read_window(ht_receiver *r, ht_pass *pass, int64_t to)
{
    const window w = ht_receiver_pass(r, pass, &r->lock, r->cursor, to);
    const ht_fit fit = fit_between(w, r->cursor, to);
    if (fit.heard < 0.8F || !ht_fit_is_regular(&fit))
        return w;
    ht_lock centred = r->lock;
    ht_learn_timing(&centred, pass, (int)(r->cursor - w.origin), (int)(to - w.origin));
    if (fabsf(centred.timing.length[0] / r->lock.timing.length[0] - 1) < OFF_CENTRE)
        return w;
    r->lock = centred;
    return ht_receiver_pass(r, pass, &r->lock, r->cursor, to);
}

static void advance(ht_receiver *r, ht_pass *pass, int64_t to)
{
    const window w = r->lock.modem ? read_window(r, pass, to) : (window){0};
    if (ht_search_window(r, w, to))
        return;
    if (r->lock.modem)
        ht_follow(r, w, to);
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
    r->watch.search.pass = passes[1];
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
