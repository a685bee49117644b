/* A crease takes the level down for a few cells only. The path measures a pulse against the cells
 * around it, so it takes that for a pause; but a pause holds no clock pulses. */
#include "decode/modem/pulse.h"

#include <math.h>

enum {
    LONGEST_DIP = 8, /* cells; the path follows a longer one by itself */
    STEPS_AVERAGED = 6,
    CLICK_REACH = 10 /* samples */
};

static const float DEEPEST_DIP = 1 / 16.0F; /* below that, a pulse may be a neighbour's tail */
static const float NOTCH = 0.9F;            /* of the level around it */
static const float CLICK_LEFT = 0.5F;       /* of the energy that it takes */
static const float BYTE_GAP = 0.04F;        /* of a cell; about half of what a writer adds */

static float period_before(const ht_pass *pass, int k)
{
    const ht_beats *beats = &pass->beats;
    int steps = 0;
    while (steps < STEPS_AVERAGED && !beats->paused[k - steps])
        steps++;
    return steps < 2 ? pass->lock->timing.length[0]
                     : (beats->time[k] - beats->time[k - steps]) / (float)steps;
}

/* If the pause before beat `k` is filled with faint clock pulses in step, writes their times and
 * returns how many. */
static int find_faint_clocks(const ht_pass *pass, int k, float *times)
{
    const float from = pass->beats.time[k - 1];
    const float to = pass->beats.time[k];
    const float cells = (to - from) / period_before(pass, k - 1) - BYTE_GAP;
    const int whole = ht_round(cells);
    if (whole < 2 || whole > LONGEST_DIP || fabsf(cells - (float)whole) > 0.12F + 0.02F * cells)
        return 0;
    const float beside = ht_maxf(pass->matched[(int)from], pass->matched[(int)to]);
    const float least = ht_maxf(HT_FAINTEST * pass->lock->noise, DEEPEST_DIP * beside);
    const int slack = ht_pulse_slack(&pass->lock->timing) + 1;
    for (int i = 1; i < whole; i++) {
        const int due = ht_round(from + (to - from) * (float)i / (float)whole);
        const int peak = ht_round(ht_peak_near(pass->matched, due, slack));
        if (pass->matched[peak] < least)
            return 0;
        times[i - 1] = (float)peak;
    }
    return whole - 1;
}

void ht_pulse_cross_dips(ht_pass *pass)
{
    ht_beats *beats = &pass->beats;
    float *times = pass->scratch[0];
    float *paused = pass->scratch[1];
    int count = 0;
    for (int k = 0; k < beats->count; k++) {
        const int found = k > 0 && beats->paused[k] ? find_faint_clocks(pass, k, times + count) : 0;
        ht_fill(paused + count, 0, found);
        count += found;
        times[count] = beats->time[k];
        paused[count++] = beats->paused[k] && found == 0 ? 1.0F : 0;
    }
    beats->count = count;
    for (int k = 0; k < count; k++) {
        beats->time[k] = times[k];
        beats->paused[k] = paused[k] > 0;
    }
}

bool ht_pulse_goes_on(const float *clocks, const bool *paused, int count)
{
    for (int i = 1; i < count && i <= LONGEST_DIP && !paused[i]; i++) {
        if (clocks[i] > 0.4F * clocks[0])
            return true;
    }
    return false;
}

/* A click lowers a pulse too, but leaves more over than it takes. */
static bool is_struck(const ht_pass *pass, int k, float loss)
{
    const float *left = pass->residual + ht_round(pass->beats.time[k]) - CLICK_REACH;
    return ht_dot(left, left, 2 * CLICK_REACH) > CLICK_LEFT * loss * loss * pass->pulse.energy;
}

bool ht_pulse_is_notched(const ht_pass *pass, const float *clocks, int k, float noise)
{
    float around = INFINITY; /* the weakest, as an echo lowers many */
    for (int i = 2; i <= HT_NOTCH_REACH; i++)
        around = ht_minf(around, ht_minf(clocks[k - i], clocks[k + 1 + i]));
    const int lower = clocks[k] < clocks[k + 1] ? k : k + 1;
    return clocks[lower] < NOTCH * around - HT_FAINTEST * noise &&
           !is_struck(pass, lower, around - clocks[lower]);
}
