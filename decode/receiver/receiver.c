#include "decode/receiver/state.h"

#include "decode/model/maker.h"

#include <stdlib.h>

enum {
    MAKER_EVERY = 7, /* slices */
    OWN_VOTES = 3,
    MOST_CHANGES = 3,
};

ht_receiver *ht_receiver_create(const ht_receiver_setup *setup)
{
    ht_receiver *r = calloc(1, sizeof *r);
    if (!r)
        return NULL;
    r->setup = *setup;
    r->samples = r->buffer;
    r->first = -HT_PAD;
    r->last.position = -1;
    setup->survey->step_s = HT_FRAME_SAMPLES / setup->rate_hz;
    return r;
}

void ht_receiver_destroy(ht_receiver *receiver)
{
    if (receiver)
        ht_canceller_destroy(receiver->canceller);
    free(receiver);
}

double ht_receiver_horizon_s(const ht_receiver *receiver)
{
    return seconds_at(receiver, (double)(receiver->cursor - REREAD));
}

window ht_receiver_read(const ht_receiver *r, ht_pass *pass, const ht_estimate *estimate,
                        int64_t from, int64_t to)
{
    const window w = {pass, later(from - MARGIN, later(r->first + HT_PAD, 0))};
    const int count = (int)(earlier(to + MARGIN, r->end) - w.origin);
    const double anchor = r->last.position - (double)w.origin;
    if (estimate->modem == r->estimate.modem && r->last.position >= 0 && anchor < count) {
        pass->anchor = (float)anchor;
        pass->anchor_pace = ht_clamp(r->last.length / ht_mean_length(estimate), 0.5F, 2);
    }
    pass->has_other = r->other.modem != NULL;
    ht_read(pass, estimate, samples_at(r, w.origin), count);
    return w;
}

/* Another computer's data may fit one of our modems very well, so it is asked whose it is until it
 * has proved ours. */
static void ask_maker(ht_receiver *r, const slices *fits, int64_t to)
{
    for (int slice = 2; r->cursor + (slice + 1) * SLICE <= to; slice += MAKER_EVERY) {
        const int64_t at = r->cursor + slice * SLICE;
        const ht_fit *fit = &fits->at[slice];
        const bool explained =
            slice < fits->count && is_explained(&r->estimate, fit) && fit->heard > 0.9F;
        ht_survey_point *point = point_at(r, at);
        const ht_sound sound = sound_at(r, at);
        const bool is_known =
            explained && (!fit->varied || r->own_votes >= OWN_VOTES ||
                          (!r->estimate.modem->modulation->integrates && fit->misfit < 0.2F));
        r->own_votes = explained ? r->own_votes : 0;
        if (is_known || sound == HT_SOUND_HISS || sound == HT_SOUND_CHANGING)
            continue;
        ht_probe probe = ht_probe_of(r->work, samples_at(r, at), SLICE);
        point->maker = (uint8_t)ht_maker_of(&probe);
        r->own_votes = point->maker > HT_MAKER_OURS ? 0 : r->own_votes + 1;
    }
}

static void advance(ht_receiver *r, int64_t to, bool ended)
{
    ht_undo_echo(r, to + AHEAD, ended);
    slices fits = {0};
    window w = {0};
    if (r->estimate.modem) {
        w = ht_receiver_read(r, r->work->pass, &r->estimate, r->cursor, to);
        if (r->other.modem)
            ht_take_out_other(r, to);
        for (int64_t at = r->cursor; at < to; at += SLICE)
            fits.at[fits.count++] = fit_between(w, at, earlier(at + SLICE, to));
        /* Trouble that starts late in a window is seen whole in the next. */
        int count = fits.count;
        while (count > 0 && !is_explained(&r->estimate, &fits.at[count - 1]))
            count--;
        if (count < fits.count && count >= HOP / SLICE / 2) {
            fits.count = count;
            to = r->cursor + count * SLICE;
        }
    }
    /* Where one estimate after another takes over, none is right, and the cause lies elsewhere. */
    const bool thrashes = r->watch.changes >= MOST_CHANGES;
    if ((thrashes && ht_mind_interference(r, &fits, to, ended)) || ht_reacquire(r, w, &fits, to) ||
        (!thrashes && ht_mind_interference(r, &fits, to, ended)))
        return;
    r->watch.changes = 0;
    ask_maker(r, &fits, to);
    if (r->estimate.modem)
        ht_follow(r, w, &fits, to);
    else
        r->cursor = to;
}

static void store(ht_receiver *r, const ht_frame *frame)
{
    if (r->end + frame->count + HT_PAD - r->first > CAPACITY) {
        const int64_t keep = later(r->cursor - HISTORY, r->first);
        ht_shift_cleaned(r, keep);
        ht_move(r->buffer, r->buffer + (keep - r->first), (int)(r->end - keep));
        r->first = keep;
    }
    float *free_space = r->buffer + (r->end - r->first);
    ht_move(free_space, frame->samples, frame->count);
    ht_fill(free_space + frame->count, 0, HT_PAD);
    r->end += frame->count;
}

static bool survey_frame(const ht_receiver *r, const ht_frame *frame)
{
    ht_survey_point point = {.seconds = seconds_at(r, (double)r->end), .traits = frame->traits};
    const ht_mends *mends = r->setup.mends;
    const int end = ht_mends_before(mends, own_seconds_at(r, (double)(r->end + frame->count)));
    for (int i = ht_mends_before(mends, own_seconds_at(r, (double)r->end)); i < end; i++) {
        uint8_t *count =
            mends->at[i].kind == HT_MEND_TRANSIENT ? &point.transients : &point.buffers;
        *count = (uint8_t)(*count + (*count < UINT8_MAX));
    }
    return ht_survey_add(r->setup.survey, point);
}

bool ht_receiver_feed(ht_receiver *receiver, const ht_frame *frame, ht_workspace *work)
{
    ht_receiver *r = receiver;
    const bool ended = frame->count == 0;
    r->work = work;
    if (!ended) {
        if (!survey_frame(r, frame))
            return false;
        store(r, frame);
    }
    const int64_t ahead = HOP + AHEAD + HT_INVERSE_AHEAD;
    while (ended ? r->cursor < r->end : later(r->cursor + ahead, r->interference.needs) <= r->end)
        advance(r, earlier(r->cursor + HOP, r->end), ended);
    return !r->failed;
}
