#include "decode/modem/square_path.h"

#include <math.h>
#include <string.h>

enum {
    GROUP = HT_SHORTEST_CELL, /* so many positions advance at once */
    HELD = HT_SQUARE_STATES - 1,
    STATES = HT_SQUARE_STATES,
    FORWARD = 2,
    BACKWARD = FORWARD + STATES,
    THROUGH = BACKWARD + STATES,
    SUM_SPILL = HT_BOX_MAX + HT_LANES,
};

static const float NEVER = -1e30F;

void ht_square_sum(const float *signal, const float *level, float weight, int count, float *sum)
{
    float total = 0;
    for (int t = 0; t < count; t++) {
        const float next = total + weight * signal[t] / (level ? level[t] : 1);
        sum[t] = total;
        total = next;
    }
    ht_fill(sum - SUM_SPILL, 0, SUM_SPILL);
    ht_fill(sum + count, total, SUM_SPILL);
}

/* The correlation of a branch with the signal, for GROUP starts from `start` on. */
static inline void correlate(const ht_branch *branch, const float *sum, int start, float *out)
{
    const int whole = branch->middle_whole;
    const float part = 2 * branch->middle_part;
    const float *at = sum + start;
    for (int i = 0; i < GROUP; i++)
        out[i] =
            (2 - part) * at[whole + i] + part * at[whole + i + 1] - at[i] - at[branch->length + i];
}

static int state_after(const ht_branch *branch, int sign)
{
    return branch->holds ? HELD : branch->bit + 2 * (sign ^ branch->flips);
}

static inline void fill_groups(float (*groups)[GROUP], int count, float value)
{
    for (int group = 0; group < count; group++) {
        for (int i = 0; i < GROUP; i++)
            groups[group][i] = value;
    }
}

static inline void store_groups(float (*groups)[GROUP], int count, float *const *signals, int at)
{
    for (int group = 0; group < count; group++)
        memcpy(signals[group] + at, groups[group], sizeof groups[group]);
}

static float best_of_group(float *const *scores, int states, int at, float best)
{
    for (int state = 0; state < states; state++) {
        const float *s = scores[state] + at;
        best = ht_maxf(best, ht_maxf(ht_maxf(s[0], s[1]), ht_maxf(s[2], s[3])));
    }
    return best;
}

static inline void forward_branch(const ht_branch *branch, int signs, float *const *forward,
                                  const float *sum, int at, float (*top)[GROUP])
{
    const int start = at - branch->length;
    float fit[GROUP];
    correlate(branch, sum, start, fit);
    for (int sign = 0; sign < signs; sign++) {
        const float *after_0 = forward[2 * sign] + start;
        const float *after_1 = forward[2 * sign + 1] + start;
        const float polarity = sign ? -1 : 1;
        float *to = top[state_after(branch, sign)];
#pragma GCC unroll 1
        for (int i = 0; i < GROUP; i++)
            to[i] = ht_maxf(to[i], polarity * fit[i] + ht_maxf(after_0[i] - branch->cost[0],
                                                               after_1[i] - branch->cost[1]));
    }
}

HT_WIDE float ht_square_forward(const ht_square_trellis *trellis, ht_pass *pass, const float *sum)
{
    float *const *forward = pass->scratch + FORWARD;
    const int states = trellis->states;
    for (int state = 0; state < states; state++)
        ht_fill(forward[state] - HT_BOX_MAX, NEVER, HT_BOX_MAX);
    float rest = trellis->pause_cost; /* a path may start anywhere for nothing */
    for (int at = 0; at <= pass->count; at += GROUP) {
        float top[STATES][GROUP];
        fill_groups(top, STATES, rest - trellis->pause_cost);
        for (int b = 0; b < trellis->branch_count; b++)
            forward_branch(&trellis->branches[b], trellis->signs, forward, sum, at, top);
        store_groups(top, states, forward, at);
        pass->scratch[THROUGH][at / GROUP] = rest;
        rest = best_of_group(forward, states, at, rest);
    }
    pass->scratch[THROUGH][pass->count / GROUP + 1] = rest;
    return rest;
}

typedef struct {
    int at, state;
} node;

/* The node that a pause into `group` comes from; its time is negative at the start of the path. */
static node pause_origin(const ht_square_trellis *trellis, const ht_pass *pass, int group)
{
    const float *rest = pass->scratch[THROUGH];
    while (group > 0 && rest[group - 1] == rest[group])
        group--;
    for (int i = 0; group > 0 && i < trellis->states * GROUP; i++) {
        const node from = {(group - 1) * GROUP + i % GROUP, i / GROUP};
        if (pass->scratch[FORWARD + from.state][from.at] == rest[group])
            return from;
    }
    return (node){-1, 0};
}

/* The branch by which the best path reaches a node, or NULL for a pause. Moves the node back. */
static const ht_branch *step_back(const ht_square_trellis *trellis, const ht_pass *pass,
                                  const float *sum, node *n)
{
    const ht_branch *best = NULL;
    const node to = *n;
    float top = pass->scratch[THROUGH][to.at / GROUP] - trellis->pause_cost;
    for (int way = 0; way < trellis->branch_count * trellis->signs; way++) {
        const ht_branch *branch = &trellis->branches[way / trellis->signs];
        const int sign = way % trellis->signs;
        if (state_after(branch, sign) != to.state)
            continue;
        const int start = to.at - branch->length;
        float fit[GROUP];
        correlate(branch, sum, start, fit);
        for (int last = 0; last < 2; last++) {
            const float score = (sign ? -fit[0] : fit[0]) +
                                pass->scratch[FORWARD + 2 * sign + last][start] -
                                branch->cost[last];
            if (score > top) {
                top = score;
                best = branch;
                *n = (node){start, 2 * sign + last};
            }
        }
    }
    if (!best)
        *n = pause_origin(trellis, pass, to.at / GROUP);
    return best;
}

void ht_square_trace(const ht_square_trellis *trellis, ht_pass *pass, const float *sum)
{
    ht_beats *beats = &pass->beats;
    int first = HT_BEATS_MAX;
    node n = pause_origin(trellis, pass, pass->count / GROUP + 1);
    while (n.at >= 0 && first > 0) {
        const ht_branch *branch = step_back(trellis, pass, sum, &n);
        if (!branch)
            continue;
        first--;
        beats->time[first] = (float)n.at;
        beats->length[first] =
            branch->holds ? pass->lock->timing.length[branch->bit] : (float)branch->length;
        beats->middle[first] = (float)n.at + ht_minf(branch->middle, beats->length[first]);
        beats->level[first] = n.state < 2 ? 1 : -1;
        beats->bit[first] = branch->bit;
    }
    beats->count = HT_BEATS_MAX - first;
    for (int k = 0; k < beats->count; k++) {
        beats->time[k] = beats->time[first + k];
        beats->length[k] = beats->length[first + k];
        beats->middle[k] = beats->middle[first + k];
        beats->level[k] = beats->level[first + k];
        beats->bit[k] = beats->bit[first + k];
        beats->paused[k] = k == 0 || beats->time[k] > beats->time[k - 1] + beats->length[k - 1];
    }
}

/* `through` gets the best whole path that has a cell of the branch's bit starting here. */
static inline void backward_branch(const ht_branch *branch, int signs, ht_pass *pass,
                                   const float *sum, int at, float (*top)[GROUP],
                                   float *restrict through)
{
    float fit[GROUP];
    correlate(branch, sum, at, fit);
    for (int sign = 0; sign < signs; sign++) {
        const float *restrict before_0 = pass->scratch[FORWARD + 2 * sign] + at;
        const float *restrict before_1 = pass->scratch[FORWARD + 2 * sign + 1] + at;
        const float *restrict after =
            pass->scratch[BACKWARD + state_after(branch, sign)] + at + branch->length;
        float *restrict top_0 = top[2 * sign];
        float *restrict top_1 = top[2 * sign + 1];
        const float polarity = sign ? -1 : 1;
        const float cost_0 = branch->cost[0];
        const float cost_1 = branch->cost[1];
#pragma GCC unroll 1
        for (int i = 0; i < GROUP; i++) {
            const float onward = polarity * fit[i] + after[i];
            top_0[i] = ht_maxf(top_0[i], onward - cost_0);
            top_1[i] = ht_maxf(top_1[i], onward - cost_1);
            through[i] =
                ht_maxf(through[i], onward + ht_maxf(before_0[i] - cost_0, before_1[i] - cost_1));
        }
    }
}

HT_WIDE static void run_backward(const ht_square_trellis *trellis, ht_pass *pass, const float *sum)
{
    float *const *backward = pass->scratch + BACKWARD;
    const int states = trellis->states;
    const int last = pass->count / GROUP * GROUP;
    for (int state = 0; state < states; state++)
        ht_fill(backward[state] + last + GROUP, NEVER, HT_BOX_MAX);
    float rest = trellis->pause_cost;
    for (int at = last; at >= 0; at -= GROUP) {
        float top[STATES][GROUP];
        float through[2][GROUP];
        fill_groups(top, STATES, rest - trellis->pause_cost);
        fill_groups(through, 2, NEVER);
        for (int b = 0; b < trellis->branch_count; b++) {
            const ht_branch *branch = &trellis->branches[b];
            backward_branch(branch, trellis->signs, pass, sum, at, top, through[branch->bit]);
        }
        store_groups(top, states, backward, at);
        store_groups(through, 2, pass->scratch + THROUGH, at);
        rest = best_of_group(backward, states, at, rest);
    }
}

void ht_square_margins(const ht_square_trellis *trellis, ht_pass *pass, const float *sum)
{
    ht_beats *beats = &pass->beats;
    run_backward(trellis, pass, sum);
    for (int k = 0; k < beats->count; k++) {
        const int other = !beats->bit[k];
        const int centre =
            ht_clamp_int((int)(beats->time[k] + beats->length[k] / 2), 0, pass->count);
        const int from =
            ht_clamp_int(centre + 1 - ht_round(pass->lock->timing.length[other]), 0, centre);
        const float rival = ht_largest(pass->scratch[THROUGH + other] + from, centre - from + 1);
        const float own = pass->scratch[THROUGH + !other][(int)beats->time[k]];
        beats->evidence[k] = ht_clamp(own - rival, 0, 1e4F);
    }
}
