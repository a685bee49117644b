/* Decides when the dear passes run that take out an echo or a second signal: only on steady, broad
 * sound that is not read surely, and ever more seldom while they do not help. */
#include "decode/receiver/state.h"

#include "decode/cancel/other.h"
#include "decode/dsp/toeplitz.h"

#include <stdlib.h>

enum {
    STEADY_SLICES = 9,
    CLEAN_SLICES = 4, /* the few cells of a header can fit in spite of an echo */
    LEADER_SLICES = 9,
    FIRST_WAIT = 2 * HOP,
};

static const float SURE_ENOUGH = 2e-5F; /* wrong bits to expect in a slice */
static const float PERIODIC = 0.87F;    /* a leader of pulses is broad too, but it repeats */
static const float FITS_WELL = 0.03F;
static const float HISS_COLOUR =
    1.9F; /* the prediction gain of hiss that the conditioner has shaped, at most */
static const float FAINTEST_ECHO = 0.02F;

struct ht_canceller {
    ht_echo_search *search;
    ht_echo echo;
    ht_long_filter inverse;
    float energy;    /* of the echo; 0 while none is undone */
    int64_t cleaned; /* up to here */
    float buffer[CAPACITY];
};

void ht_canceller_destroy(ht_canceller *canceller)
{
    if (canceller)
        ht_echo_search_destroy(canceller->search);
    free(canceller);
}

static ht_extent raw_from(const ht_receiver *r, int64_t position)
{
    return (ht_extent){r->buffer + (position - r->first), (int)(position - r->first),
                       (int)(r->end - position)};
}

void ht_undo_echo(ht_receiver *r, int64_t to, bool ended)
{
    ht_canceller *c = r->canceller;
    if (!c || c->energy == 0)
        return;
    const int64_t from = later(c->cleaned, r->first),
                  end = ended ? r->end + HT_PAD : r->end - HT_INVERSE_AHEAD;
    if (from < earlier(to, end)) {
        c->cleaned = earlier(end, later(to, from + HOP));
        ht_long_filter_run(&c->inverse, &c->search->large, raw_from(r, from),
                           c->buffer + (from - r->first), (int)(c->cleaned - from));
    }
    for (int64_t at = r->cursor; at < to; at += HT_FRAME_SAMPLES)
        point_at(r, at)->echo = c->energy;
}

void ht_shift_cleaned(ht_receiver *r, int64_t first)
{
    ht_canceller *c = r->canceller;
    if (c && c->energy > 0 && c->cleaned > first)
        ht_move(c->buffer, c->buffer + (first - r->first), (int)(c->cleaned - first));
}

/* An echo or a second signal has the signal's own spectrum, and comes and goes with it. */
static bool leaves_hiss(const ht_receiver *r)
{
    float taps[8];
    const float *lags = r->estimate.noise_lags;
    return r->estimate.modem && HISS_COLOUR * ht_whitener(lags, 8, taps) > lags[0] &&
           (r->watch.hiss_power == 0 || lags[0] < 4 * r->watch.hiss_power);
}

static bool is_troubled(const slices *fits, int slice, float poor)
{
    const ht_fit *fit = &fits->at[slice];
    return slice >= fits->count || fit->heard < 0.8F || fit->misfit > poor ||
           (fit->misfit > FITS_WELL && (fit->doubt > SURE_ENOUGH || !fit->varied));
}

/* Notes what must not be read again, and starts afresh with each file. */
static void note_borders(ht_interference *state, const ht_fit *fit, ht_sound sound, int64_t at)
{
    state->clean_slices =
        fit && fit->varied && fit->misfit < FITS_WELL / 2 ? state->clean_slices + 1 : 0;
    if (state->clean_slices >= CLEAN_SLICES ||
        (state->clean_slices > 0 && fit->misfit < FITS_WELL / 8))
        state->clean_until = at + SLICE;
    if (sound != HT_SOUND_BROAD)
        state->kept_until = earlier(state->clean_until, at);
    state->tone_slices = sound == HT_SOUND_TONE ? state->tone_slices + 1 : 0;
    if ((sound == HT_SOUND_HISS || state->tone_slices > LEADER_SLICES) && at > state->tried)
        state->wait = state->next = 0;
}

/* The start of the first few slices in a row that look like data and are not read; or -1. */
static int64_t find_trouble(ht_receiver *r, const slices *fits, int64_t to)
{
    ht_interference *state = &r->interference;
    const float poor = r->estimate.modem ? r->estimate.modem->modulation->poorest_fit / 4.5F : 0;
    const bool is_hiss = leaves_hiss(r);
    int frames = 0, troubled = 0, slice = 0;
    for (int64_t at = r->cursor; at < to; at += SLICE, slice++) {
        const ht_sound sound = sound_at(r, at);
        note_borders(state, slice < fits->count ? &fits->at[slice] : NULL, sound, at);
        frames = sound == HT_SOUND_BROAD && at >= state->next ? frames + 1 : 0;
        troubled = frames > 0 ? troubled + (!is_hiss && is_troubled(fits, slice, poor)) : 0;
        if (frames < STEADY_SLICES || 2 * troubled <= frames)
            continue;
        if (ht_periodicity(samples_at(r, at - (frames - 2) * SLICE), SLICE) <= PERIODIC)
            return at - (frames - 1) * SLICE;
        frames = STEADY_SLICES - 3;
        troubled = ht_clamp_int(troubled, 0, frames);
    }
    return -1;
}

/* As far as the same sound goes on. */
static int search_length(const ht_receiver *r, int64_t from)
{
    const float power = point_at(r, from)->traits.power;
    int64_t to = from + HT_FRAME_SAMPLES;
    while (to < earlier(from + HT_SEARCH_SAMPLES, r->end) &&
           point_at(r, to)->traits.power > power / 8)
        to += HT_FRAME_SAMPLES;
    return (int)(earlier(to, earlier(from + HT_SEARCH_SAMPLES, r->end)) - from);
}

static void restart(ht_receiver *r, int64_t trouble, const ht_estimate *estimate)
{
    const int64_t from = later(later(r->cursor - REREAD, 0),
                               earlier(r->interference.kept_until, earlier(trouble, r->cursor)));
    const double from_s = seconds_at(r, (double)from);
    if (r->estimate.modem)
        ht_take_back(r, from);
    for (int i = 0; i < HT_MODEM_COUNT; i++)
        ht_cells_take_back(&r->setup.streams[i], from_s);
    r->last.position = estimate->modem == r->estimate.modem ? r->last.position : -1;
    r->estimate = *estimate;
    r->cursor = from;
    r->settled = earlier(r->settled, from);
    r->lessons = (ht_lessons){0};
    r->watch.found = trouble;
    r->watch.searched = later(r->watch.searched, trouble + HOP / 2);
}

/* Unless it leaves more than `misfit`. */
static bool cancel_echo(ht_receiver *r, int64_t from, float misfit)
{
    if (!r->canceller && (r->canceller = calloc(1, sizeof *r->canceller)))
        r->canceller->search = ht_echo_search_create();
    ht_canceller *c = r->canceller;
    r->failed |= !c || !c->search;
    if (r->failed)
        return false;
    const ht_echo_question question = {raw_from(r, from), search_length(r, from), r->setup.only,
                                       c->energy > 0 ? &c->echo : NULL,
                                       r->estimate.modem ? &r->estimate : NULL};
    const bool found = ht_echo_search_run(c->search, r->work, &question);
    if (c->search->was_leader) /* its data may come at any time */
        r->interference = (ht_interference){.tried = r->interference.tried,
                                            .next = from + HOP,
                                            .clean_until = r->interference.clean_until,
                                            .kept_until = r->interference.kept_until};
    if (!found || c->search->best.estimate.misfit > misfit)
        return false;
    c->echo = c->search->best.echo;
    ht_inverse_design(&c->inverse, &c->echo, &c->search->large);
    c->energy = ht_echo_energy(&c->echo) > FAINTEST_ECHO ? ht_echo_energy(&c->echo) : 0;
    c->cleaned = r->first;
    r->other.modem = NULL;
    r->samples = c->energy > 0 ? c->buffer : r->buffer;
    restart(r, from, &c->search->best.estimate);
    return true;
}

/* An echo passes for a second signal too, and is the simpler cause. */
static void cancel(ht_receiver *r, int64_t from)
{
    const ht_tuning *tuning = r->setup.tuning;
    const float *raw = raw_from(r, from).at;
    const int length = search_length(r, from), count = ht_clamp_int(length, 0, HOP / 2);
    ht_pair pair;
    const bool is_pair =
        tuning->cancels_others && count >= HT_PROBE_SAMPLES &&
        ht_pair_find(r->work, raw + ht_least_periodic(raw, length, count), count, r->setup.only,
                     r->estimate.modem ? &r->estimate : NULL, &pair);
    if ((tuning->cancels_echo &&
         cancel_echo(r, from, is_pair ? ht_maxf(pair.first.misfit, FITS_WELL / 3) : 1)) ||
        !is_pair || (r->samples != r->buffer && r->estimate.misfit < pair.first.misfit))
        return;
    if (r->canceller)
        r->canceller->energy = 0;
    r->samples = r->buffer;
    restart(r, from, &pair.first);
    r->other = pair.second;
    r->interference.other_until = from + HOP;
}

bool ht_mind_interference(ht_receiver *r, const slices *fits, int64_t to, bool ended)
{
    ht_interference *state = &r->interference;
    const int64_t from = find_trouble(r, fits, to);
    if (from < 0)
        return false;
    state->needs = from + HT_SEARCH_SAMPLES + HT_INVERSE_AHEAD;
    if (!ended && r->end < state->needs)
        return true;
    state->tried = later(from, r->cursor);
    state->wait = later(2 * state->wait, FIRST_WAIT);
    state->next = from + state->wait;
    cancel(r, from);
    return true;
}

void ht_take_out_other(ht_receiver *r, int64_t to)
{
    const float energy = ht_other_cancel(r->work, &r->estimate, &r->other);
    for (int64_t at = r->cursor; at < to; at += HT_FRAME_SAMPLES)
        point_at(r, at)->other = energy;
    if (energy > 0)
        r->interference.other_until = later(r->interference.other_until, to + HOP);
    else if (to > r->interference.other_until)
        r->other.modem = NULL;
}
