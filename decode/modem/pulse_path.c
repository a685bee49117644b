/* The clock as a best path over all sample positions. A cell earns its clock pulse, and its data
 * pulse if there is one; a step pays for straying from the period, or a flat price for a pause. */
#include "decode/modem/pulse.h"

#include "decode/dsp/smooth.h"

#include <math.h>

/* What a pulse is worth, in nats. It is that of a poor tape on every tape: on a good one the path
 * is plain anyway, and a click must not outweigh the rhythm. */
static const float PULSE_WEIGHT = 24;
/* The share of the local level from which a pulse counts. A clock pulse is expected, and
 * one that is absent costs double: more than a pause, or a run of ones could slip by half a cell.
 */
static const float CLOCK_FROM = 0.35F;
static const float DATA_FROM = 0.5F;
/* Wow and flutter, and on the long side the time that a writer takes between bytes. */
static const float SHORTEST_STEP = 0.87F;
static const float LONGEST_STEP = 1.18F;
static const float STEP_SPREAD = 0.02F;
static const float ANCHOR_BONUS = 20;

typedef struct {
    int shortest, count;
    float cost[HT_PULSE_CELL_MAX / 2];
} steps;

typedef struct {
    steps steps;
    float *gain; /* of a cell that starts here */
    float *best; /* of the paths whose last cell starts here */
    float *rest; /* for each group of HT_LANES: the best that a pause can follow */
} trellis;

static void steps_init(steps *s, float period)
{
    s->shortest = (int)(period * SHORTEST_STEP);
    s->count = (int)ceilf(period * LONGEST_STEP) - s->shortest + 1;
    for (int i = 0; i < s->count; i++) {
        const float miss = ((float)(s->shortest + i) - period) / (STEP_SPREAD * period + 0.3F);
        s->cost[i] = ht_step_cost(miss > 0 ? 0.7F * miss : miss);
    }
}

/* The matched signal over the local pulse level, capped at 1. */
HT_WIDE static void normalise(ht_pass *pass, float *restrict out)
{
    const int block = ((int)(pass->lock->timing.length[0] * 1.05F) + HT_LANES - 1) & -HT_LANES;
    const int blocks = (pass->count + block - 1) / block;
    float *peaks = pass->scratch[4];
    float *levels = pass->scratch[5];
    for (int i = 0; i < blocks; i++)
        peaks[i] =
            ht_largest(pass->matched + i * block, ht_clamp_int(pass->count - i * block, 1, block));
    ht_running_median(peaks, levels, blocks);
    const float faintest = ht_maxf(HT_FAINTEST * pass->lock->noise, 1e-6F);
    for (int i = 0; i < blocks; i++) {
        /* Beside strong pulses, their tails must not pass for weak ones. */
        const float beside =
            ht_maxf(levels[i < 2 ? 0 : i - 2], levels[ht_clamp_int(i + 2, 0, blocks - 1)]);
        const float scale = 1 / ht_maxf(ht_maxf(levels[i], faintest), beside / 8);
        const float *restrict in = pass->matched + i * block;
        for (int t = 0; t < block; t++)
            out[i * block + t] = ht_minf(in[t] * scale, 1);
    }
    ht_fill(out + pass->count, 0, HT_PAD / 2);
}

HT_WIDE static void score_cells(ht_pass *pass, float *restrict gain)
{
    enum {
        BLOCK = 64
    };
    float *restrict pulse = pass->scratch[3];
    normalise(pass, pulse);
    const ht_timing *timing = &pass->lock->timing;
    const int middle = ht_round(timing->middle * timing->length[0]);
    const int slack = ht_pulse_slack(timing);
    for (int at = 0; at < pass->count; at += BLOCK) {
        float data[BLOCK];
        for (int t = 0; t < BLOCK; t++)
            data[t] = DATA_FROM;
        for (int shift = middle - slack; shift <= middle + slack; shift++) {
            for (int t = 0; t < BLOCK; t++)
                data[t] = ht_maxf(data[t], pulse[at + shift + t]);
        }
        for (int t = 0; t < BLOCK; t++) {
            const float clock = pulse[at + t] - CLOCK_FROM;
            gain[at + t] = PULSE_WEIGHT * (ht_minf(clock, 2 * clock) + data[t] - DATA_FROM);
        }
    }
    /* A run of ones fits half a cell later just as well; only what came before can tell. */
    for (int t = -1; t <= 1 && pass->anchor >= 0; t++)
        gain[ht_round(pass->anchor) + t] += ANCHOR_BONUS;
}

/* No step is shorter than HT_LANES, so that many positions advance at once. */
HT_WIDE static void run_forward(const trellis *tr, int count)
{
    const steps *s = &tr->steps;
    ht_fill(tr->best - HT_PAD, 0, HT_PAD);
    float rest = HT_PAUSE_COST; /* a path may start anywhere for nothing */
    for (int at = 0; at < count; at += HT_LANES) {
        const float *from = tr->best + at - s->shortest;
        const float *old = from - (HT_LANES - 1);
        rest = ht_maxf(rest, ht_maxf(ht_maxf(ht_maxf(old[0], old[1]), ht_maxf(old[2], old[3])),
                                     ht_maxf(ht_maxf(old[4], old[5]), ht_maxf(old[6], old[7]))));
        tr->rest[at / HT_LANES] = rest;
        float top[HT_LANES];
        for (int i = 0; i < HT_LANES; i++)
            top[i] = rest - HT_PAUSE_COST;
        for (int k = 0; k < s->count; k++) {
#pragma GCC unroll 1
            for (int i = 0; i < HT_LANES; i++)
                top[i] = ht_maxf(from[i - k] - s->cost[k], top[i]);
        }
        for (int i = 0; i < HT_LANES; i++)
            top[i] += tr->gain[at + i];
        for (int i = 0; i < HT_LANES; i++)
            tr->best[at + i] = top[i];
    }
}

static int best_between(const float *best, int from, int to)
{
    int top = from;
    for (int t = from + 1; t < to; t++)
        top = best[t] > best[top] ? t : top;
    return top;
}

/* Where the cell before the one at `at` starts; negative if there is none. */
static int step_back(const trellis *tr, int at, bool *paused)
{
    const steps *s = &tr->steps;
    int group = at / HT_LANES;
    float top = tr->rest[group] - HT_PAUSE_COST;
    int from = 0;
    *paused = true;
    for (int k = 0; k < s->count; k++) {
        const float score = tr->best[at - s->shortest - k] - s->cost[k];
        const bool better = score > top;
        from = better ? at - s->shortest - k : from;
        top = better ? score : top;
        *paused &= !better;
    }
    if (!*paused)
        return from;
    if (tr->rest[group] <= HT_PAUSE_COST)
        return -1;
    while (group > 0 && tr->rest[group - 1] == tr->rest[group])
        group--;
    const int newest = group * HT_LANES - s->shortest;
    return best_between(tr->best, newest - (HT_LANES - 1), newest + 1);
}

static void trace_back(const trellis *tr, ht_pass *pass)
{
    ht_beats *beats = &pass->beats;
    const float top = ht_largest(tr->best, pass->count);
    int at = pass->count - 1;
    while (at > 0 && tr->best[at] < top)
        at--;
    int first = HT_BEATS_MAX;
    while (at >= 0) {
        beats->time[--first] = (float)at;
        at = step_back(tr, at, &beats->paused[first]);
    }
    beats->count = HT_BEATS_MAX - first;
    for (int k = 0; k < beats->count; k++) {
        beats->time[k] = beats->time[first + k];
        beats->paused[k] = beats->paused[first + k] || k == 0;
    }
}

void ht_pulse_path(ht_pass *pass)
{
    trellis tr = {.gain = pass->scratch[0], .best = pass->scratch[1], .rest = pass->scratch[2]};
    steps_init(&tr.steps, pass->lock->timing.length[0]);
    score_cells(pass, tr.gain);
    run_forward(&tr, pass->count);
    trace_back(&tr, pass);
}
