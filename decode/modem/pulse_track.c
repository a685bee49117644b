/* From the best path to exact times, levels and a first reading of the bits. */
#include "decode/modem/pulse.h"

#include "decode/dsp/smooth.h"

#include <math.h>

/* How well the clock foretells a data pulse, in samples. */
static const float SLOT_SPREAD = 0.25F;
static const float FURTHEST_SHIFT = 2;

/* The median of the steps around each cell, which passes over the gaps between bytes. */
static void measure_lengths(ht_pass *pass, const float *levels)
{
    ht_beats *beats = &pass->beats;
    float *steps = pass->scratch[0];
    const float faintest = HT_FAINTEST * pass->lock->noise; /* steps in noise are of any length */
    float usual = pass->lock->timing.length[0];
    for (int k = 0; k < beats->count; k++) {
        const bool follows = k + 1 < beats->count && !beats->paused[k + 1] &&
                             ht_minf(levels[k], levels[k + 1]) > faintest;
        steps[k] = follows ? beats->time[k + 1] - beats->time[k] : usual;
        /* A peak of noise after a file's last cell makes one odd step. */
        usual +=
            (ht_median3(steps[k], steps[k > 0 ? k - 1 : 0], steps[k > 1 ? k - 2 : 0]) - usual) / 4;
    }
    ht_running_median(steps, beats->length, beats->count);
}

/* A clock's time as most of it and its two neighbours have it, so that a click cannot move it. */
static float steady_time(const ht_beats *beats, int k)
{
    if (beats->paused[k] || k + 1 == beats->count || beats->paused[k + 1])
        return beats->time[k];
    return ht_median3(beats->time[k - 1] + beats->length[k], beats->time[k],
                      beats->time[k + 1] - beats->length[k]);
}

/* Where the data pulses of this window lie in their cells: writers differ. */
static float measure_middle(const ht_pass *pass, const float *usual_levels)
{
    enum {
        ENOUGH = 48,
        TOO_FEW = 4
    };
    const ht_beats *beats = &pass->beats;
    const ht_timing *timing = &pass->lock->timing;
    float found[ENOUGH];
    int count = 0;
    for (int k = 0; k < beats->count && count != ENOUGH; k += count > TOO_FEW ? 3 : 1) {
        const int slot = ht_round(beats->time[k] + timing->middle * beats->length[k]);
        const float peak = ht_peak_near(pass->matched, slot, ht_pulse_slack(timing));
        if (pass->matched[ht_round(peak)] > 0.7F * usual_levels[k] &&
            usual_levels[k] > HT_FAINTEST * pass->lock->noise)
            found[count++] = (peak - beats->time[k]) / beats->length[k];
    }
    /* A writer's pulses agree with each other; the peaks of speech in the same window do not. */
    const float spread = ht_quantile(found, count, 0.9F) - ht_quantile(found, count, 0.1F);
    if (count <= TOO_FEW || spread * timing->length[0] > 1)
        return timing->middle;
    return ht_clamp(ht_quantile(found, count, 0.5F), 0.4F, 0.6F);
}

/* How sharply the matched pulse bends at its top. */
static float pulse_bend(const ht_filter *pulse)
{
    return 2 - 2 * ht_dot(pulse->taps, pulse->taps + 1, pulse->count - 1) / pulse->energy;
}

/* Moves each slot to where a pulse most likely is: far on a good tape, hardly at all in noise. */
static void place_slots(ht_pass *pass, const float *usual_levels)
{
    ht_beats *beats = &pass->beats;
    const float middle = measure_middle(pass, usual_levels);
    const float bend = pulse_bend(&pass->pulse);
    const float stiffness = ht_square(pass->lock->noise / SLOT_SPREAD);
    for (int k = 0; k < beats->count; k++) {
        const float slot = steady_time(beats, k) + middle * beats->length[k];
        const float level = ht_maxf(usual_levels[k], 1e-6F);
        const float pull = stiffness / level;
        float shift = 0;
        float step = 1;
        for (int round = 0; round < 3 && fabsf(step) > 0.3F; round++) {
            const float slope = ht_sinc_read(&pass->sinc, pass->matched, slot + shift + 0.5F) -
                                ht_sinc_read(&pass->sinc, pass->matched, slot + shift - 0.5F);
            step = (slope - pull * shift) / (level * bend + pull);
            shift = ht_clamp(shift + step, -FURTHEST_SHIFT, FURTHEST_SHIFT);
        }
        beats->middle[k] = slot + shift;
    }
}

/* What the matched filter shows of one pulse at the place of another. */
typedef struct {
    float *clock_to_slot, *slot_to_next, *clock_to_next;
} crosstalk;

static void measure_crosstalk(const ht_pass *pass, const crosstalk *c)
{
    const ht_beats *beats = &pass->beats;
    const ht_filter *pulse = &pass->pulse;
    float shape[HT_SHAPE_MAX + 2 * HT_SINC_TAPS] = {0};
    for (int lag = 0; lag < pulse->count; lag++)
        shape[lag] = ht_dot(pulse->taps, pulse->taps + lag, pulse->count - lag) / pulse->energy;
    for (int k = 0; k < beats->count; k++) {
        const float next = k + 1 < beats->count ? beats->time[k + 1] : INFINITY;
        const float gaps[] = {beats->middle[k] - beats->time[k], next - beats->middle[k],
                              next - beats->time[k]};
        float *const into[] = {c->clock_to_slot, c->slot_to_next, c->clock_to_next};
        for (int i = 0; i < 3; i++)
            into[i][k] = ht_sinc_read(&pass->sinc, shape,
                                      ht_clamp(gaps[i], HT_SINC_TAPS / 2.0F, HT_SHAPE_MAX));
    }
}

/* The level that beat k's data pulse should have: the usual one, unless a clock beside it is
 * clearly in a dip. */
static float slot_level(const ht_pass *pass, const float *own, const float *usual, int k)
{
    const ht_beats *beats = &pass->beats;
    const float dip_from = 0.7F * usual[k] - HT_FAINTEST * pass->lock->noise;
    if (k + 1 == beats->count || ht_minf(own[k], own[k + 1]) > dip_from ||
        !ht_pulse_goes_on(own + k, beats->paused + k, beats->count - k))
        return usual[k];
    return ht_pulse_level_between(own[k], own[k + 1]);
}

/* Reads the bits and the clocks' levels with their neighbours' tails taken out. Left in, those
 * would show in the residual as noise in step with the signal, which the whitener would then
 * amplify. */
static void read_pulses(ht_pass *pass, float *own, float *usual, float *data)
{
    enum {
        ROUNDS = 2
    };
    ht_beats *beats = &pass->beats;
    const crosstalk c = {pass->scratch[3], pass->scratch[4], pass->scratch[5]};
    float *clocks = pass->scratch[6];
    float *slots = pass->scratch[7];
    const int count = beats->count;
    measure_crosstalk(pass, &c);
    ht_move(clocks, own, count);
    for (int k = 0; k < count; k++)
        slots[k] = ht_sinc_read(&pass->sinc, pass->matched, beats->middle[k]);
    usual[-1] = usual[count] = data[-1] = c.slot_to_next[-1] = c.clock_to_next[-1] = 0;
    for (int round = 0; round < ROUNDS; round++) {
        for (int k = 0; k < count; k++) {
            const float slot =
                slots[k] - c.clock_to_slot[k] * usual[k] - c.slot_to_next[k] * usual[k + 1];
            const float level = slot_level(pass, own, usual, k);
            data[k] = slot > level / 2 ? level : 0;
            data[k] = data[k] > 0 && level < usual[k] ? ht_minf(slot, usual[k]) : data[k];
        }
        for (int k = 0; k < count; k++)
            own[k] = ht_maxf(
                clocks[k] - c.clock_to_slot[k] * data[k] - c.slot_to_next[k - 1] * data[k - 1] -
                    c.clock_to_next[k] * usual[k + 1] - c.clock_to_next[k - 1] * usual[k - 1],
                0);
        ht_running_median(own, usual, count);
    }
    for (int k = 0; k < count; k++)
        beats->bit[k] = data[k] > 0;
}

void ht_pulse_track(ht_pass *pass)
{
    ht_beats *beats = &pass->beats;
    ht_pulse_path(pass);
    ht_pulse_cross_dips(pass);
    float *own = pass->scratch[1];
    float *usual = pass->scratch[2];
    float *data = pass->scratch[8];
    for (int k = 0; k < beats->count; k++) {
        beats->time[k] = ht_peak_near(pass->matched, (int)beats->time[k], 1);
        own[k] = ht_maxf(ht_sinc_read(&pass->sinc, pass->matched, beats->time[k]), 0);
    }
    ht_running_median(own, usual, beats->count);
    measure_lengths(pass, own);
    place_slots(pass, usual);
    read_pulses(pass, own, usual, data);

    pass->drive.count = 0;
    for (int k = 0; k < beats->count; k++) {
        /* Following every clock pulse's own level would hide noise from the residual. */
        const bool stands_out = fabsf(own[k] - usual[k]) > 3 * pass->lock->noise;
        beats->level[k] = stands_out ? own[k] : usual[k];
        ht_drive_add(&pass->drive, beats->time[k], beats->level[k]);
        ht_drive_add(&pass->drive, beats->middle[k], data[k]);
        pass->drive.count -= !beats->bit[k];
    }
}
