#include "decode/cancel/echo_search.h"

#include "decode/model/acquire.h"
#include "decode/model/adapt.h"

#include <math.h>
#include <stdlib.h>

enum {
    HOP = 2 * HT_SEGMENT,
    ROUNDS = 16,
};

static const float LEAD = 0.06F; /* in nats a sample, to be worth the filter */
static const float RIVAL_WITHIN = 0.15F;
static const float PROGRESS = 0.96F; /* of the misfit, to be worth another round */
static const float GOOD_MISFIT = 0.03F, DONE_MISFIT = 0.008F;

typedef struct {
    ht_echo_search *s;
    ht_workspace *work;
    const ht_echo_question *q;
    int probe_at;
} hunt;

ht_echo_search *ht_echo_search_create(void)
{
    ht_echo_search *search = calloc(1, sizeof *search);
    if (search && ht_fft_open(&search->large, HT_INVERSE_SIZE) &&
        ht_fft_open(&search->segment, HT_SEGMENT))
        return search;
    ht_echo_search_destroy(search);
    return NULL;
}

void ht_echo_search_destroy(ht_echo_search *search)
{
    if (!search)
        return;
    ht_fft_close(&search->large);
    ht_fft_close(&search->segment);
    free(search);
}

static float *cleaned_of(const hunt *h)
{
    return h->s->cleaned + HT_PAD;
}

static void clean(const hunt *h, const ht_echo *echo, int from, int count)
{
    const ht_extent *all = &h->q->samples;
    const int first = from - HT_PAD;
    ht_inverse_design(&h->s->inverse, echo, &h->s->large);
    ht_long_filter_run(&h->s->inverse, &h->s->large,
                       (ht_extent){all->at + first, all->behind + first, all->ahead - first},
                       cleaned_of(h) + first, count + 2 * HT_PAD);
}

/* The nats that a modem's likeliest signal takes for the probe, however poor it is. */
static float acquire(ht_probe *probe, const ht_modem *modem, const ht_estimate *known,
                     ht_estimate *found)
{
    const ht_contest contest = {.only = modem,
                                .earlier = known && known->modem == modem ? known : NULL};
    probe->lenient = true;
    const ht_outcome outcome = ht_acquire(probe, &contest, found);
    return outcome.found ? outcome.nats : INFINITY;
}

static ht_probe probe_of(const hunt *h)
{
    return ht_probe_of(h->work, cleaned_of(h) + h->probe_at, HT_PROBE_SAMPLES);
}

/* Finds each modem's best start. Returns the nats as things stand. */
static float choose_starts(const hunt *h)
{
    ht_echo_search *s = h->s;
    const int first = h->q->echo ? -2 : -1;
    float now = INFINITY;
    bool plain = false;
    ht_echo_listen(&s->fit, &s->segment, h->q->samples.at, h->q->count);
    for (int i = first; i < 0 || (!plain && ht_echo_guess(&s->fit, &s->segment, i, &s->echo));
         i++) {
        if (i < 0)
            s->echo = i == -2 ? *h->q->echo : (ht_echo){.taps[HT_ECHO_EARLY] = 1};
        clean(h, &s->echo, h->probe_at, HT_PROBE_SAMPLES);
        ht_probe probe = probe_of(h);
        for (int m = 0; m < HT_MODEM_COUNT; m++) {
            const bool wanted = !h->q->only || h->q->only == ht_modem_at(m);
            const float nats =
                wanted ? acquire(&probe, ht_modem_at(m), h->q->estimate, &s->estimate) : INFINITY;
            now = i == first ? ht_minf(now, nats) : now;
            if (i == first || nats < s->starts[m].nats)
                s->starts[m] = (ht_echo_start){s->echo, s->estimate, nats};
            plain |= nats < now - 4 * LEAD * HT_PROBE_SAMPLES && s->estimate.misfit < GOOD_MISFIT;
        }
    }
    return now;
}

/* Fills `heard`, and returns the share of the equalised signal's power that is left over. */
static float read_all(const hunt *h)
{
    ht_echo_search *s = h->s;
    ht_pass *pass = h->work->spare;
    float *window = ht_signal_of(&s->window), left = 0, all = 1e-20F;
    ht_estimate learned = s->estimate;
    for (int at = 0; at < h->q->count; at += HOP) {
        const int count = ht_clamp_int(h->q->count - at, 0, HOP);
        ht_read(pass, &s->estimate, cleaned_of(h) + at, count);
        left += ht_dot(pass->residual, pass->residual, count);
        all += ht_dot(pass->equalised, pass->equalised, count);
        ht_steady_path(pass);
        ht_steady_clock(pass);
        ht_fill(window - HT_PAD, 0, count + 2 * HT_PAD);
        ht_add_heard(pass, &s->estimate, 1 / s->inverse.scale, window);
        ht_move(s->heard + at, window, count);
        if (at == h->probe_at / HOP * HOP)
            ht_adapt(&learned, pass, h->probe_at - at,
                     ht_clamp_int(h->probe_at - at + HT_LESSON_MAX, 0, count), 1);
    }
    s->estimate = learned;
    return left / all;
}

static void regress(const hunt *h)
{
    ht_echo_search *s = h->s;
    const int count = h->q->count;
    float *left = cleaned_of(h);
    ht_long_filter_design(&s->inverse, &s->echo, &s->large);
    ht_long_filter_run(&s->inverse, &s->large, (ht_extent){s->heard, 0, count}, left, count);
    for (int t = 0; t < count; t++) /* the first samples hold the echo of what was not read */
        left[t] = t < HT_ECHO_TAPS / 2 ? 0 : h->q->samples.at[t] - left[t];
    ht_echo_improve(&s->fit, &s->segment, s->heard, left, count, &s->echo);
}

/* Decides and regresses in turns, while that helps. Returns the nats that the probe then takes. */
static float converge(const hunt *h)
{
    ht_echo_search *s = h->s;
    float misfit = INFINITY;
    for (int round = 0, vain = 0;
         round < ROUNDS && vain < (misfit > GOOD_MISFIT && round > 3 ? 3 : 2) &&
         misfit > DONE_MISFIT;
         round++) {
        clean(h, &s->echo, 0, h->q->count);
        const float next = read_all(h);
        regress(h);
        if (!h->q->only && round > 1 && ht_favours_sibling(&s->estimate))
            ht_take_sibling(&s->estimate);
        vain = next < PROGRESS * misfit ? 0 : vain + 1;
        misfit = ht_minf(misfit, next);
    }
    const ht_estimate known = s->estimate;
    clean(h, &s->echo, h->probe_at, HT_PROBE_SAMPLES);
    ht_probe probe = probe_of(h);
    const float nats = acquire(&probe, known.modem, &known, &s->estimate);
    return nats;
}

/* Under an echo one modem may mimic another, so each gets its turn until one fits well. */
bool ht_echo_search_run(ht_echo_search *search, ht_workspace *work,
                        const ht_echo_question *question)
{
    ht_echo_search *s = search;
    const hunt h = {s, work, question,
                    ht_least_periodic(question->samples.at, question->count, HT_LESSON_MAX)};
    const float needed = choose_starts(&h) - LEAD * HT_PROBE_SAMPLES;
    s->best.nats = needed;
    float first_nats = 0;
    for (int turn = 0;
         turn < HT_MODEM_COUNT && (s->best.nats == needed || s->best.estimate.misfit > GOOD_MISFIT);
         turn++) {
        ht_echo_start *start = s->starts;
        for (int m = 1; m < HT_MODEM_COUNT; m++)
            start = s->starts[m].nats < start->nats ? &s->starts[m] : start;
        s->was_leader = turn == 0 && !isinf(start->nats) && !start->estimate.proven;
        first_nats = turn ? first_nats : start->nats;
        if (s->was_leader || isinf(start->nats) ||
            start->nats > first_nats + RIVAL_WITHIN * HT_PROBE_SAMPLES)
            break;
        start->nats = INFINITY;
        s->echo = start->echo;
        s->estimate = start->estimate;
        const float nats = converge(&h);
        if (nats < s->best.nats && s->estimate.proven &&
            s->estimate.misfit < s->estimate.modem->modulation->poorest_fit / 2)
            s->best = (ht_echo_start){s->echo, s->estimate, nats};
    }
    return s->best.nats < needed;
}
