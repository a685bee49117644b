/* Where cells may start with either sign, a run of ones fits half a cell later just as well. Over
 * hundreds of cells the rounding of edges to samples can favour that phase by more than the pauses
 * cost that lead into it and out again. So a run takes its phase from what came before. */
#include "decode/modem/square_path.h"

#include <math.h>

static float end_of(const ht_beats *beats, int k)
{
    return beats->time[k] + beats->length[k];
}

static bool is_half_cell(const ht_beats *beats, int k, float samples)
{
    return fabsf(samples / beats->length[k] - 0.5F) < 0.2F;
}

/* The level in the half cell that the path skipped before beat `k`, or 0 if it skipped none. */
static float skipped_half(const ht_beats *beats, const float *sum, int k)
{
    if (k == 0 || k == beats->count ||
        !is_half_cell(beats, k, beats->time[k] - end_of(beats, k - 1)))
        return 0;
    return ht_sum_at(sum, beats->time[k]) - ht_sum_at(sum, end_of(beats, k - 1));
}

static bool is_out_of_phase(const ht_pass *pass, const float *sum, int from, int to)
{
    const ht_beats *beats = &pass->beats;
    const int settled = ht_beats_find(beats, pass->anchor) - 1;
    if (settled >= from && settled < to)
        return is_half_cell(beats, settled, pass->anchor - beats->time[settled]);
    if (from == 0)
        return false;
    /* A true pause holds the level, while a skipped half opens with an edge. */
    const float held = beats->bit[from - 1] ? -beats->level[from - 1] : beats->level[from - 1];
    return skipped_half(beats, sum, from) * held < 0;
}

static void repeat_beat(ht_beats *beats, int k)
{
    for (int i = beats->count++; i > k; i--) {
        beats->time[i] = beats->time[i - 1];
        beats->length[i] = beats->length[i - 1];
        beats->middle[i] = beats->middle[i - 1];
        beats->level[i] = beats->level[i - 1];
        beats->evidence[i] = beats->evidence[i - 1];
        beats->bit[i] = beats->bit[i - 1];
        beats->paused[i] = beats->paused[i - 1];
    }
}

/* A cell that takes in a skipped half is a 0 if its other half has the same sign. */
static void join_halves(ht_beats *beats, int k, float skipped, float other)
{
    beats->bit[k] = skipped * other < 0;
    beats->evidence[k] = 2 * fabsf(skipped);
    beats->paused[k] = false;
    if (!beats->bit[k])
        beats->middle[k] = end_of(beats, k);
}

/* Beats `from` to `to` - 1 start half a cell earlier. */
static void shift_run(ht_beats *beats, int from, int to, float start)
{
    for (int k = from; k < to; k++) {
        const float end = roundf(beats->middle[k]);
        beats->middle[k] = beats->time[k];
        beats->time[k] = start;
        beats->length[k] = end - start;
        beats->level[k] = -beats->level[k];
        start = end;
    }
}

static void recut_run(ht_beats *beats, const float *sum, int from, int to)
{
    const float before = skipped_half(beats, sum, from);
    const float after = beats->count < HT_BEATS_MAX ? skipped_half(beats, sum, to) : 0;
    const float opening = beats->level[from];
    if (after != 0) { /* it makes one more cell with the half that the run leaves over */
        repeat_beat(beats, to - 1);
        beats->time[to] = end_of(beats, to - 1);
        beats->middle[to] = beats->time[to + 1];
        beats->paused[to + 1] = false;
    }
    shift_run(beats, from, to + (after != 0),
              before != 0 ? end_of(beats, from - 1)
                          : ht_maxf(beats->time[from] - beats->length[from] / 2, 0));
    if (after != 0)
        join_halves(beats, to, after, -opening);
    if (before != 0) {
        beats->level[from] = copysignf(opening, before);
        join_halves(beats, from, before, opening);
    }
}

void ht_square_keep_phase(ht_pass *pass, const float *sum)
{
    ht_beats *beats = &pass->beats;
    for (int from = 0, to = 1; from < beats->count; from = to++) {
        if (!beats->paused[from] || !beats->bit[from])
            continue;
        while (to < beats->count && beats->bit[to] && !beats->paused[to])
            to++;
        if (is_out_of_phase(pass, sum, from, to))
            recut_run(beats, sum, from, to);
    }
}
