#include "decode/modem/pulse.h"

#include "decode/modem/likelihood.h"
#include "decode/modem/trellis.h"

#include <math.h>

enum {
    SPOT = 3, /* samples to each side of a pulse, in which a click can pass for it */
    GROUP = 4 /* samples, of which only the highest can be a pulse */
};

/* What a pulse is worth at most. It is that of a poor tape on every tape: on a good one the path is
 * plain anyway, and a click must not outweigh the rhythm. */
static const float PULSE_NATS = 11;
static const float PEAK_NATS = 2.5F; /* any noise has peaks */
static const float SIDELOBE = 0.1F;  /* of the strongest pulse nearby */
static const float FAINTEST = 0.04F; /* of the usual level */

static float prior(const ht_estimate *estimate, int lag)
{
    return lag == 0 ? 1.4F / estimate->length[0] : 0;
}

static void add_event(ht_pass *pass, int group, const float *peaks)
{
    const float *z = pass->equalised;
    const int around = (int)(pass->estimate->length[0] * 0.7F) / GROUP + 1;
    float strongest = 0;
    for (int i = group - around; i <= group + around; i++)
        strongest = ht_maxf(strongest, peaks[i]);
    const float height = peaks[group];
    const float variance = ht_square(pass->estimate->noise) + ht_square(SIDELOBE * strongest);
    const float worth =
        ht_minf(height * height / (2 * variance), PULSE_NATS * (0.4F + 0.6F * height / strongest)) -
        PEAK_NATS;
    int at = group * GROUP;
    while (z[at] < height)
        at++;
    if (worth > 0.6F - PEAK_NATS)
        pass->events[pass->event_count++] =
            (ht_event){ht_maxf(ht_peak_near(z, at, 0), 0), worth, 1};
}

HT_WIDE static void mark_peaks(const float *restrict peaks, int count, int lobe, float least,
                               uint8_t *restrict marks)
{
    for (int i = 0; i < count; i++) {
        const float before = ht_maxf(ht_maxf(peaks[i - 1], peaks[i - lobe]), least);
        marks[i] =
            (uint8_t)((peaks[i] > before) & (peaks[i] >= ht_maxf(peaks[i + 1], peaks[i + lobe])));
    }
}

static void find_events(ht_pass *pass)
{
    enum {
        MARGIN = HT_PAD / 2
    };
    float *pairs = ht_signal_of(&pass->stores.modem[0]);
    float *peaks = ht_signal_of(&pass->stores.modem[1]);
    uint8_t *marks = (uint8_t *)ht_signal_of(&pass->stores.modem[2]);
    const int groups = pass->count / GROUP;
    ht_pair_maxima(pass->equalised - MARGIN, pairs - MARGIN / 2, pass->count / 2 + MARGIN);
    ht_pair_maxima(pairs - MARGIN / 2, peaks - MARGIN / GROUP, groups + MARGIN / 2);
    mark_peaks(peaks, groups, pass->estimate->length[0] > 34 ? 2 : 1,
               ht_minf(2 * pass->estimate->noise, FAINTEST), marks);
    int *found = (int *)pairs, count = 0;
    for (int i = 0; i < groups; i++) {
        found[count] = i;
        count += marks[i];
    }
    pass->event_count = 0;
    for (int i = 0; i < count; i++)
        add_event(pass, found[i], peaks);
}

/* Where the path saw no data pulse, its slot is read at the usual place. */
static void place_pulses(ht_pass *pass)
{
    const ht_estimate *e = pass->estimate;
    pass->drive.count = 0;
    for (ht_decision *cell = pass->path.at; cell < pass->path.at + pass->path.count; cell++) {
        if (!cell->bit)
            cell->middle = cell->time + e->middle[1] * e->length[1] * cell->pace;
        cell->amplitude = ht_sinc_read(&pass->sinc, pass->equalised, cell->time);
        cell->value = ht_sinc_read(&pass->sinc, pass->equalised, cell->middle);
        ht_drive_add(&pass->drive, cell->time, cell->amplitude);
        /* What stands in a slot is no evidence against itself, so it is no part of the residual. */
        if (cell->value > ht_minf(4 * e->noise, cell->amplitude / 2) && cell->value > 0)
            ht_drive_add(&pass->drive, cell->middle, cell->value);
        else
            cell->value = 0;
    }
}

static void observe(ht_pass *pass)
{
    const ht_estimate *e = pass->estimate;
    const int reach = ht_clamp_int((int)(e->length[0] / 4), 4, 16) & -4;
    const float width = ht_dot(e->equalised.taps, e->equalised.taps, e->equalised.count);
    place_pulses(pass);
    ht_move(pass->residual - HT_PAD / 2, pass->equalised - HT_PAD / 2, pass->count + HT_PAD);
    ht_render(pass, &e->equalised, -1, pass->residual);
    ht_track_noise(pass);
    /* The residual puts right what the neighbours' tails added. */
    for (ht_decision *cell = pass->path.at; cell < pass->path.at + pass->path.count; cell++) {
        cell->amplitude += ht_sinc_read(&pass->sinc, pass->residual, cell->time);
        const float own = ht_sinc_read(&pass->sinc, pass->residual, cell->middle);
        const float all = ht_power(pass->residual + (int)cell->middle - reach, 2 * reach);
        const float *spot = pass->residual + ht_round(cell->middle) - SPOT;
        cell->lump = ht_dot(spot, spot, 2 * SPOT + 1) / width - own * own;
        cell->value += own;
        cell->residual = ht_maxf(all - own * own * width / (float)(2 * reach), all / 4);
    }
    /* Each pulse that was fitted has taken some noise with it. */
    pass->variance_scale = 1 / ht_maxf(1 - 2 * width * 1.4F / e->length[0], 0.6F);
    ht_track_gain(pass, pass->variance_scale);
    /* A peak that was sought out of place must make up for that. */
    for (ht_decision *cell = pass->path.at; cell < pass->path.at + pass->path.count; cell++) {
        if (!cell->bit || !cell->heard)
            continue;
        const float due = e->middle[1] * e->length[1] * cell->pace;
        const float cost = ht_step_cost((cell->middle - cell->time - due) / ht_step_spread(e, due));
        cell->value -= cost * ht_variance_at(pass, cell->middle) / cell->level;
    }
}

static void drive(ht_pass *pass, int from, int to)
{
    pass->drive.count = 0;
    for (const ht_decision *cell = pass->path.at + from; cell < pass->path.at + to; cell++) {
        if (cell->heard)
            ht_drive_add(&pass->drive, cell->time,
                         cell->roughness > 0 ? cell->amplitude : cell->level);
        if (cell->heard && cell->bit)
            ht_drive_add(&pass->drive, cell->middle, cell->level);
    }
}

/* A leader of half the period reads as ones. */
static bool is_alias(const ht_tally *bits)
{
    return bits->ones > bits->cells * 3 / 4;
}

static const ht_modulation PULSES = {.ahead = 0.5F,
                                     .free_lobe = 0.33F,
                                     .poorest_fit = 0.27F,
                                     .seed = ht_pulse_seed,
                                     .prior = prior,
                                     .find_events = find_events,
                                     .observe = observe,
                                     .drive = drive};

enum {
    CLOCK,
    DATA
};

static const ht_node NODES[] = {[CLOCK] = {1, true, true}, [DATA] = {1, false, false}};
static const ht_arc ARCS[] = {
    {CLOCK, CLOCK, false, HT_WHOLE_CELL, 0},
    {CLOCK, DATA, true, HT_FIRST_PART, 0},
    {DATA, CLOCK, true, HT_SECOND_PART, 0},
};

/* From 250 baud at half speed to 500 baud at well over double. */
const ht_modem ht_pulse_modem = {
    .index = 0,
    .machine = HT_MACHINE_HT,
    .modulation = &PULSES,
    .graph = {NODES, ARCS, 2, 3, 4},
    .cell_s = {2009e-6, 2009e-6},
    .middle = {1, 0.5F},
    .slowest = 0.22F,
    .fastest = 2.8F,
    .slack = 1,
    .is_alias = is_alias,
};
