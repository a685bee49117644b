/* Follows a square signal's level around the best path, and turns the path's margins into nats. */
#include "decode/modem/square.h"

#include "decode/dsp/smooth.h"
#include "decode/modem/square_path.h"
#include "decode/signal/fit.h"

#include <math.h>

enum {
    BLIND_RADIUS = 80, /* samples */
    AROUND_RADIUS = 640,
    CELLS_NEAR_PAUSE = 8,
    FEWEST_CELLS = 5, /* between two pauses; fewer are the ringing of a real one */
    LEVEL_RADIUS = 5, /* cells */
};

static const float SLACK = 0.11F;
static const float EDGE_SPREAD = 0.4F;   /* samples */
static const float EDGE_DAMPING = 0.85F; /* neighbouring edges answer for the same impulse */
static const float HOLD_TRUST = 0.4F;
static const float CLIPPED_HOLD_NATS = 3;
static const float FADED_SHARE = 0.45F;
static const float FADED_FROM = 4; /* standard errors */
static const float FADED_NATS = 5;
static const float LEVEL_SLACK = 1.45F;
/* Margins include the path's own costs, which do not grow with the signal. */
static const float MOST_SHARPENING = 8;

static float cell_correlation(const ht_beats *beats, int k, const float *sum)
{
    return 2 * ht_sum_at(sum, beats->middle[k]) - ht_sum_at(sum, beats->time[k]) -
           ht_sum_at(sum, beats->time[k] + beats->length[k]);
}

static float strongest_energy(const ht_square_trellis *trellis)
{
    return ht_maxf(trellis->energy[0], trellis->energy[1]);
}

static float faintest_level(const ht_pass *pass)
{
    return ht_maxf(HT_FAINTEST * pass->lock->noise, 1e-4F);
}

/* Before any bit is known: from the signal's size, as if all cells were like the stronger one. */
static void guess_levels(const ht_square_trellis *trellis, ht_pass *pass, float *levels)
{
    const float *length = pass->lock->timing.length;
    const float usual = ht_maxf(trellis->energy[0] / length[0], trellis->energy[1] / length[1]);
    float *size = pass->scratch[3];
    for (int t = 0; t < pass->count; t++)
        size[t] = fabsf(pass->matched[t]) / usual;
    ht_running_mean(size, levels, pass->count, BLIND_RADIUS);
    float *around = pass->scratch[2];
    ht_running_mean(size, around, pass->count, AROUND_RADIUS);
    const float faintest = faintest_level(pass);
    for (int t = 0; t < pass->count; t++) /* what rings on in a pause must not pass for a signal */
        levels[t] = ht_maxf(ht_maxf(levels[t], around[t] / 5), faintest);
}

/* How much of a cell's correlation is expected from the cells around it. */
static float expected_correlation(const ht_square_trellis *trellis, const ht_beats *beats, int k)
{
    float expected = trellis->energy[beats->bit[k]];
    if (!beats->paused[k])
        expected += trellis->overlap[beats->bit[k - 1]][beats->bit[k]];
    if (k + 1 < beats->count && !beats->paused[k + 1])
        expected += trellis->overlap[beats->bit[k]][beats->bit[k + 1]];
    return expected;
}

/* Multiplies each beat's sign by the level that fits the cells around it. */
static void fit_levels(const ht_square_trellis *trellis, ht_pass *pass)
{
    ht_beats *beats = &pass->beats;
    float *const *scratch = pass->scratch + HT_SQUARE_SPARE;
    float *found = scratch[1];
    float *expected = scratch[2];
    float *mean_found = scratch[3];
    float *mean_expected = scratch[4];
    ht_square_sum(pass->matched, NULL, 1, pass->count, scratch[0]);
    for (int k = 0; k < beats->count; k++) {
        found[k] = beats->level[k] * cell_correlation(beats, k, scratch[0]);
        expected[k] = expected_correlation(trellis, beats, k);
    }
    for (int from = 0, to = 1; from < beats->count; from = to++) {
        while (to < beats->count && !beats->paused[to])
            to++;
        ht_running_mean(found + from, mean_found + from, to - from, LEVEL_RADIUS);
        ht_running_mean(expected + from, mean_expected + from, to - from, LEVEL_RADIUS);
        if (to - from < FEWEST_CELLS)
            ht_fill(mean_found + from, 0, to - from);
    }
    const float variance = ht_square(pass->lock->noise) * strongest_energy(trellis);
    for (int k = 0; k < beats->count; k++) {
        const float level = mean_found[k] / ht_maxf(mean_expected[k], 1e-3F);
        /* A cell that clearly lacks the level of those around it is silence. */
        const float lack = 0.33F * level * expected[k] - found[k];
        const bool silent = lack > 0 && lack * lack > 9 * variance * expected[k];
        beats->level[k] *= silent ? HT_SILENT : ht_maxf(level, HT_SILENT);
    }
    if (pass->lock->modem->code->holds)
        ht_square_silence_holds(pass, scratch[0]);
}

/* Whether the path assumed levels so far from the fitted ones that it should be found again. */
static bool levels_disagree(const ht_beats *beats, const float *levels)
{
    int far = 0;
    for (int k = 0; k < beats->count; k++) {
        const float ratio = fabsf(beats->level[k]) / levels[(int)beats->time[k]];
        far += ratio > LEVEL_SLACK || ratio < 1 / LEVEL_SLACK;
    }
    return far > beats->count / 200;
}

/* Each sample gets the level of its cell; those of a pause, the larger one beside it. */
static void spread_levels(ht_pass *pass, float *levels)
{
    const ht_beats *beats = &pass->beats;
    float last = faintest_level(pass);
    int t = 0;
    for (int k = 0; k < beats->count; k++) {
        if (fabsf(beats->level[k]) <= HT_SILENT)
            continue;
        const float level = ht_maxf(fabsf(beats->level[k]), faintest_level(pass));
        for (; (float)t < beats->time[k]; t++)
            levels[t] = ht_maxf(last, level);
        for (; (float)t < beats->time[k] + beats->length[k]; t++)
            levels[t] = level;
        last = level;
    }
    if (t < pass->count)
        ht_fill(levels + t, last, pass->count - t);
}

static float sum_between(const float *signal, float from, float to)
{
    float sum = 0;
    for (int t = ht_round(from); t < ht_round(to); t++)
        sum += signal[t];
    return sum;
}

/* Adds the edge that takes the drive from `*now` to a level. */
static void drive_to(ht_drive *drive, float time, float level, float *now)
{
    ht_drive_add(drive, time, level - *now);
    *now = level;
}

/* A writer that pauses leaves its output high or low. Far from any cell that makes no sound. */
static void drive_pause(ht_pass *pass, int k, float *now)
{
    const ht_beats *beats = &pass->beats;
    const float end = beats->time[k] + beats->length[k];
    const float next = k + 1 < beats->count ? beats->time[k + 1] : INFINITY;
    const float near = 4 * pass->lock->timing.length[0];
    if (!pass->lock->modem->code->holds) {
        const bool brief = next - end < near;
        drive_to(&pass->drive, end,
                 brief ? copysignf(*now, sum_between(pass->matched, end, next)) : 0, now);
    } else if (next - end > 2 * near) {
        drive_to(&pass->drive, end + near, 0, now);
        if (k + 1 < beats->count)
            drive_to(&pass->drive, next - near, -beats->level[k + 1], now);
    }
}

static void build_drive(ht_pass *pass)
{
    const ht_beats *beats = &pass->beats;
    float now = 0;
    pass->drive.count = 0;
    for (int k = 0; k < beats->count; k++) {
        drive_to(&pass->drive, beats->time[k], beats->level[k], &now);
        if (pass->lock->modem->code->middle[beats->bit[k]] < 1)
            drive_to(&pass->drive, beats->middle[k], -beats->level[k], &now);
        if (k + 1 == beats->count || beats->paused[k + 1])
            drive_pause(pass, k, &now);
    }
}

/* The path runs on whole samples. An edge that is really later leaves an impulse in the residual,
 * and is moved as far as that stands out from the noise. */
static void refine_edges(const ht_square_trellis *trellis, ht_pass *pass)
{
    ht_drive *drive = &pass->drive;
    const float stiffness =
        ht_square(pass->lock->noise / EDGE_SPREAD) * strongest_energy(trellis) + 1e-12F;
    ht_pass_subtract(pass);
    for (int i = 0; i < drive->count; i++) {
        const float height = drive->height[i];
        const float impulse = ht_sinc_read(&pass->sinc, pass->noise, drive->time[i] - 0.5F);
        drive->time[i] -=
            ht_clamp(EDGE_DAMPING * height * impulse / (height * height + stiffness), -1, 1);
    }
}

static void find_path(const ht_square_trellis *trellis, ht_pass *pass, const float *levels,
                      float *sum)
{
    ht_square_sum(pass->matched, levels, trellis->weight, pass->count, sum);
    ht_square_forward(trellis, pass, sum);
    ht_square_trace(trellis, pass, sum);
    fit_levels(trellis, pass);
}

void ht_square_track(ht_pass *pass)
{
    ht_square_trellis trellis;
    ht_square_trellis_init(&trellis, pass, SLACK);
    float *sum = pass->scratch[0];
    float *levels = pass->scratch[1];
    guess_levels(&trellis, pass, levels);
    find_path(&trellis, pass, levels, sum);
    if (!pass->trial && levels_disagree(&pass->beats, levels)) {
        spread_levels(pass, levels);
        find_path(&trellis, pass, levels, sum);
    }
    if (!pass->trial)
        ht_square_margins(&trellis, pass, sum);
    if (trellis.signs == 2)
        ht_square_keep_phase(pass, sum);
    build_drive(pass);
    refine_edges(&trellis, pass);
}

/* Sets each beat's error, and returns by how much the variance of the matched noise must be scaled
 * to give that of a correlation. The noise has a colour, so this is measured. */
static float measure_errors(const ht_square_trellis *trellis, ht_pass *pass)
{
    ht_beats *beats = &pass->beats;
    float *sum = pass->scratch[0];
    ht_square_sum(pass->noise, NULL, 1, pass->count, sum);
    float squares = 0;
    for (int k = 0; k < beats->count; k++) {
        const float variance =
            trellis->energy[beats->bit[k]] * ht_pass_variance(pass, beats->middle[k]);
        beats->error[k] = cell_correlation(beats, k, sum) / sqrtf(variance);
        squares += ht_square(beats->error[k]);
    }
    /* Fitting the level took one degree of freedom from each of its spans. */
    const float freedom = (float)beats->count * (1 - 1.0F / (2 * LEVEL_RADIUS + 1));
    return (squares + 1) / (freedom + 1);
}

/* The beat after which the signal stops, if that is this one or one of the next `reach`; or -1. */
static int last_before_pause(const ht_beats *beats, int k, int reach)
{
    for (int last = k; last <= k + reach; last++) {
        if (last + 1 == beats->count || beats->paused[last + 1] ||
            fabsf(beats->level[last + 1]) <= HT_SILENT)
            return last;
    }
    return -1;
}

/* No model says what a writer's output does in a pause, and that is no noise on the cells before.
 */
static float variance_at(const ht_pass *pass, int k)
{
    const ht_beats *beats = &pass->beats;
    const int last = last_before_pause(beats, k, CELLS_NEAR_PAUSE);
    const float usual = ht_pass_variance(pass, beats->middle[k]);
    if (last < 0)
        return usual;
    const float end = beats->time[last] + beats->length[last];
    const int from = (int)(beats->time[k] - beats->length[k] / 2);
    const int count = (int)ht_minf(beats->time[k] + 1.5F * beats->length[k], end) - from;
    const float own = ht_dot(pass->noise + from, pass->noise + from, count) / (float)count;
    return ht_minf(usual, ht_maxf(own, ht_pass_variance(pass, end - 3 * HT_NOISE_BLOCK)));
}

/* A held level lends the cells before it a false edge, and clipping can hide their true ones. */
static float trusted(const ht_pass *pass, int k, float nats, bool distorted)
{
    if (!pass->lock->modem->code->holds || last_before_pause(&pass->beats, k, 1) < 0)
        return nats;
    return ht_minf(HOLD_TRUST * nats, distorted ? CLIPPED_HOLD_NATS : INFINITY);
}

/* Whether a cell clearly lacks much of the level around it. The path then picks the bit with the
 * less energy, and its margin means nothing. */
static bool is_faded(const ht_square_trellis *trellis, const ht_pass *pass, int k, float variance)
{
    const ht_beats *beats = &pass->beats;
    const float energy = trellis->energy[beats->bit[k]];
    const float lack =
        -cell_correlation(beats, k, pass->scratch[0]) / copysignf(energy, beats->level[k]);
    return lack > FADED_SHARE * fabsf(beats->level[k]) &&
           lack * lack * energy > FADED_FROM * FADED_FROM * variance;
}

/* The variance that a cell would have without what goes wrong in it, or in a pause beside it. */
static float variance_around(const ht_pass *pass, int k)
{
    return ht_minf(ht_pass_variance(pass, pass->beats.middle[k] - 2 * HT_NOISE_BLOCK),
                   ht_pass_variance(pass, pass->beats.middle[k] + 2 * HT_NOISE_BLOCK));
}

void ht_square_weigh(ht_pass *pass)
{
    ht_beats *beats = &pass->beats;
    ht_square_trellis trellis;
    ht_square_trellis_init(&trellis, pass, SLACK);
    const float scale = measure_errors(&trellis, pass);
    const float strongest = strongest_energy(&trellis);
    /* A converter's square wave has flat tops too, but it fits. */
    const bool distorted =
        pass->clipped && ht_dot(pass->residual, pass->residual, pass->count) >
                             HT_GOOD_FIT * ht_dot(pass->white, pass->white, pass->count);
    float *presence = pass->scratch[1];
    for (int k = 0; k < beats->count; k++) {
        const float variance = scale * variance_at(pass, k);
        const float quiet = ht_minf(variance, scale * variance_around(pass, k));
        const float most = is_faded(&trellis, pass, k, quiet) ? FADED_NATS : INFINITY;
        const float level = beats->level[k] = fabsf(beats->level[k]);
        const float sharpening =
            ht_minf(level * level / variance / trellis.weight, MOST_SHARPENING);
        const float nats =
            trusted(pass, k, (pass->trial ? 1 : beats->evidence[k]) * sharpening, distorted);
        beats->evidence[k] = (beats->bit[k] ? 1.0F : -1.0F) * ht_minf(nats, most);
        beats->error[k] /= sqrtf(scale);
        beats->noise[k] = sqrtf(variance / strongest);
        const float snr = level * sqrtf(strongest / quiet);
        presence[k] =
            level > HT_SILENT ? ht_clamp(HT_FAINTEST * (snr - 0.9F * HT_FAINTEST), -3, 3) : -100;
    }
    ht_decide_heard(beats, presence);
}
