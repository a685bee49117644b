#include "decode/cancel/other.h"

#include "decode/model/acquire.h"
#include "decode/model/adapt.h"
#include "decode/model/equaliser.h"
#include "decode/modem/table.h"

#include <math.h>

enum {
    TURNS = 7,
    TRIES = 6,
};

static const float PROGRESS = 0.93F, CLEAR = 0.01F;

/* What the pass's signal leaves of `samples`. */
static float *take_out(ht_pass *pass, const float *samples, ht_signal_store *store)
{
    float *rest = ht_signal_of(store);
    ht_move(rest - HT_PAD, samples - HT_PAD, pass->count + 2 * HT_PAD);
    ht_steady_path(pass);
    ht_add_heard(pass, pass->estimate, -1, rest);
    return rest;
}

/* Learns from the middle of the pass, and leaves it with its path. */
static ht_estimate learn(ht_pass *pass)
{
    ht_estimate learned = *pass->estimate;
    const int from = ht_clamp_int((pass->count - HT_LESSON_MAX) / 2, 0, pass->count);
    const int to = ht_clamp_int(from + HT_LESSON_MAX, 0, pass->count);
    const ht_fit fit = ht_fit_measure(pass, from, to);
    if (fit.heard > 0.9F && fit.varied)
        ht_adapt(&learned, pass, from, to, 1);
    return learned;
}

float ht_other_cancel(ht_workspace *work, ht_estimate *estimate, ht_estimate *other)
{
    ht_pass *pass = work->pass, *under = work->spare;
    const float *samples = pass->samples;
    const int count = pass->count;
    const float anchor = pass->used_anchor, before = ht_fit_measure(pass, 0, count).misfit;
    float misfit = before, both = 1, last = 2;
    for (int turn = 0; turn < TURNS && both < PROGRESS * last && (turn < 2 || misfit > CLEAR);
         turn++) {
        const float *rest = take_out(pass, samples, &work->rests[0]);
        *estimate = turn > 0 ? learn(pass) : *estimate;
        under->has_other = pass->has_other = true;
        ht_read(under, other, rest, count);
        const float own = ht_fit_measure(under, 0, count).misfit;
        const float *clean = take_out(under, samples, &work->rests[1]);
        *other = learn(under);
        pass->anchor = anchor;
        ht_read(pass, estimate, clean, count);
        misfit = ht_fit_measure(pass, 0, count).misfit;
        last = both;
        both = misfit + own / 2;
    }
    return misfit < 0.75F * before ? before - misfit : 0;
}

static bool acquire(ht_workspace *work, const float *samples, const ht_modem *modem,
                    const ht_estimate *known, ht_estimate *found)
{
    ht_probe probe = ht_probe_of(work, samples, HT_PROBE_SAMPLES);
    probe.lenient = true;
    const ht_estimate earlier = known ? *known : (ht_estimate){0};
    return ht_acquire(
               &probe,
               &(ht_contest){.only = modem, .earlier = earlier.modem == modem ? &earlier : NULL},
               found)
        .found;
}

/* The better the one is taken out, the better the other is guessed. Returns the first's misfit, or
 * infinity if there is no second. */
static float separate(ht_workspace *work, const float *samples, int count, ht_pair *pair,
                      float *alone_nats)
{
    const ht_modem *modem = pair->first.modem;
    ht_pass *pass = work->pass;
    pass->has_other = true;
    ht_read(pass, &pair->first, samples, count);
    const float before = ht_fit_measure(pass, 0, count).misfit;
    float misfit = before;
    *alone_nats = ht_minf(*alone_nats, ht_cost(pass, 0, count));
    pair->second.modem = NULL;
    for (int i = 0; i < TRIES && (i < 2 || misfit < 0.88F * before); i++) {
        const float *rest = take_out(pass, samples, &work->rests[0]);
        const int at = (count - HT_PROBE_SAMPLES) * (i + 1) / (TRIES + 1);
        /* It was most likely written on the same deck, either way up. */
        ht_estimate like = pair->first;
        ht_fill(like.response, 0, HT_TAPS);
        ht_add_scaled(like.response, pair->first.response, i % 2 ? -0.4F : 0.4F, HT_TAPS);
        ht_equaliser_design(&like);
        if (!acquire(work, rest + at, modem, misfit < before / 2 ? &pair->second : &like,
                     &pair->second))
            continue;
        pass->samples = samples;
        ht_other_cancel(work, &pair->first, &pair->second);
        misfit = ht_fit_measure(pass, 0, count).misfit;
        pair->nats = ht_cost(pass, 0, count) + ht_cost_of_cells(work->spare, 0, count);
        if (misfit < before / 4)
            break;
    }
    return misfit < before / 2 ? misfit : INFINITY;
}

bool ht_pair_find(ht_workspace *work, const float *samples, int count, const ht_modem *only,
                  const ht_estimate *known, ht_pair *pair)
{
    float least = 0.25F; /* of the poorest fit */
    float alone = 1;     /* the least that one signal leaves */
    float alone_nats = INFINITY;
    const int first = known ? known->modem->index : 0;
    bool found = false;
    for (int i = 0; i < HT_MODEM_COUNT && least > 0.15F; i++) {
        const ht_modem *modem = ht_modem_at((first + i) % HT_MODEM_COUNT);
        ht_pair next;
        if ((only && only != modem) ||
            !acquire(work, samples + (count - HT_PROBE_SAMPLES) / 2, modem, known, &next.first))
            continue;
        alone = ht_minf(alone, next.first.misfit);
        const float misfit = separate(work, samples, count, &next, &alone_nats);
        if (misfit >= least * modem->modulation->poorest_fit)
            continue;
        least = misfit / modem->modulation->poorest_fit;
        *pair = next;
        pair->first.misfit = misfit;
        found = true;
    }
    /* Two fast signals can be fitted to any noise, but not for fewer nats than it takes. */
    return found && pair->first.misfit < 0.75F * alone && pair->nats < alone_nats;
}
