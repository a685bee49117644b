/* The two things that the likelihood is conditioned on, as they change over time: noise and gain.
 */
#include "decode/modem/likelihood.h"

#include "decode/dsp/smooth.h"

#include <math.h>

enum {
    STEADY_BLOCKS = 32, /* to each side: 70 ms */
    STEADY_CELLS = 8,
};

static const float FAINTEST = 4;    /* standard errors, from which a cell counts as heard */
static const float SWITCH_NATS = 5; /* between a signal and none */
static const float DEEPEST_STEP =
    12; /* what is this much weaker than its neighbours is their tail */
static const float NOTCH_DEPTH = 0.6F;

/* A long average is the more exact, so it stands until a shorter one clearly disagrees. */
void ht_track_noise(ht_pass *pass)
{
    const int blocks = pass->count / HT_NOISE_BLOCK + 1;
    float *own = ht_signal_of(&pass->stores.likelihood[0]);
    float *near = ht_signal_of(&pass->stores.likelihood[1]);
    for (int i = 0; i < blocks; i++)
        own[i] = ht_power(pass->residual + i * HT_NOISE_BLOCK, HT_NOISE_BLOCK) + 1e-10F;
    ht_running_median(own, near, blocks);
    for (int i = 0; i < blocks; i++)
        own[i] = ht_minf(own[i], 4 * near[i]);
    ht_running_mean(own, pass->variance, blocks, STEADY_BLOCKS);
    for (int i = 0; i < blocks; i++) {
        const float steady = pass->variance[i];
        pass->variance[i] = near[i] > 2 * steady ? near[i] : ht_minf(steady, 4 * near[i]);
    }
}

/* A Viterbi search over two states. Its score for "heard" less that for "not heard" is all the
 * state there is, and a switch bounds that difference. */
static void decide_heard(ht_pass *pass, const float *amplitude, const float *usual, float scale)
{
    ht_path *path = &pass->path;
    const bool one_adds = pass->estimate->modem->modulation->zero == 0;
    float *leads = ht_signal_of(&pass->stores.likelihood[2]);
    float lead = 0;
    for (int k = 0; k < path->count; k++) {
        const ht_decision *cell = &path->at[k];
        const float variance =
            scale * ht_maxf(ht_variance_at(pass, cell->time), ht_raised_variance(pass, cell));
        const float own = one_adds ? ht_maxf(amplitude[k], cell->value) : amplitude[k];
        const float beside =
            ht_maxf(usual[k < 3 ? 0 : k - 3], usual[ht_clamp_int(k + 3, 0, path->count - 1)]);
        const float least = ht_maxf(FAINTEST * sqrtf(variance), beside / DEEPEST_STEP);
        float nats = ht_clamp(FAINTEST * FAINTEST * (own / least - 0.8F), -3, 3);
        if (own < 0.6F * least && own < ht_maxf(usual[k], beside) / 4)
            nats = -4 * SWITCH_NATS;
        lead = cell->broken ? ht_minf(lead, 0) : lead;
        leads[k] = lead = nats + ht_clamp(lead, -SWITCH_NATS, SWITCH_NATS);
    }
    bool heard = lead > 0;
    for (int k = path->count - 1; k >= 0; k--) {
        const float needed = heard ? -SWITCH_NATS : SWITCH_NATS;
        heard = leads[k] > (ht_follows(path, k + 1) ? needed : 0);
        path->at[k].heard = heard;
    }
}

/* The part of a change in level that noise does not explain, in nepers. */
static float step_between(float a, float b, float noise)
{
    const float step = fabsf(a - b) - 4 * noise;
    return step > 0 ? ht_log(1 + step / (ht_maxf(ht_minf(a, b), 0) + noise)) : 0;
}

/* Over a run of heard cells. Their own amplitudes follow a fade, and a longer mean is less noisy;
 * each counts as far as the level really moves here. */
static void track_run(ht_pass *pass, const float *amplitude, int from, int count, float scale)
{
    const float ahead = pass->estimate->modem->modulation->ahead;
    ht_decision *cells = pass->path.at + from;
    const float *own = amplitude + from;
    float *slow = ht_signal_of(&pass->stores.likelihood[1]);
    float *swing = ht_signal_of(&pass->stores.likelihood[2]);
    float *movement = ht_signal_of(&pass->stores.likelihood[3]);
    ht_running_mean(own, slow, count, STEADY_CELLS);
    for (int i = 0; i < count; i++)
        swing[i] = ht_square(own[i] - slow[i]);
    ht_running_mean(swing, movement, count, STEADY_CELLS);
    for (int i = 0; i < count; i++) {
        ht_decision *cell = &cells[i];
        const float variance = scale * ht_variance_at(pass, cell->time);
        const float moves = ht_maxf(movement[i] - 1.8F * variance, 0);
        cell->level = ht_maxf(slow[i], 1e-6F);
        if (moves == 0 && swing[i] < 16 * variance)
            continue;
        const float noise = sqrtf(variance), before = own[i - (i > 0)],
                    next = own[i + (i + 1 < count)];
        const float between = own[i] + ahead * (next - own[i]);
        cell->level = ht_maxf(slow[i] + moves / (moves + variance) * (between - slow[i]), noise);
        cell->lowest = ht_clamp(ahead > 0 ? ht_minf(own[i], next) : own[i], noise, cell->level);
        cell->roughness = ht_maxf(
            step_between(own[i], next, noise),
            ht_maxf(step_between(before, own[i], noise),
                    step_between(next, own[ht_clamp_int(i + 2, 0, count - 1)], noise) * 2 * ahead));
        if (own[i] + 4 * noise < NOTCH_DEPTH * ht_minf(before, next))
            cell->notch = own[i] < 4 * noise + before / 20 ? HT_NOTCH_TOTAL : HT_NOTCH_PARTIAL;
    }
}

void ht_track_gain(ht_pass *pass, float scale)
{
    ht_path *path = &pass->path;
    float *amplitude = ht_signal_of(&pass->stores.likelihood[0]);
    float *usual = ht_signal_of(&pass->stores.likelihood[1]);
    for (int k = 0; k < path->count; k++)
        amplitude[k] = path->at[k].amplitude;
    ht_running_median(amplitude, usual, path->count);
    decide_heard(pass, amplitude, usual, scale);
    for (int from = 0, to = 1; from < path->count; from = to++) {
        while (ht_follows(path, to) && path->at[to].heard == path->at[from].heard)
            to++;
        if (path->at[from].heard)
            track_run(pass, amplitude, from, to - from, scale);
    }
}
