#include "decode/receiver/dropout.h"

#include <math.h>

enum {
    AROUND = 768,
    STEADY_BEATS = 6
};

static const float FAINT_LEVEL = 0.6F;
static const float UNSURE_NATS = 20;
/* Spacing loss falls exponentially with frequency, which in time is a Lorentzian. This is its half
 * width in samples at the first step: 9 dB less at 3 kHz. Each step doubles it. */
static const float FIRST_WIDTH = 1.2F;

static bool is_run(const ht_beats *beats, int first)
{
    for (int k = first; k < first + STEADY_BEATS; k++) {
        if (k < 0 || k >= beats->count || !beats->heard[k] || (k > first && beats->paused[k]))
            return false;
    }
    return true;
}

/* A faint cell that is in doubt, or at which a steady signal starts or stops. */
static bool is_suspect(const ht_beats *beats, int k)
{
    if (!beats->heard[k] || beats->level[k] > FAINT_LEVEL)
        return false;
    const bool steady_before = is_run(beats, k + 1 - STEADY_BEATS);
    const bool steady_after = is_run(beats, k);
    return steady_before != steady_after ||
           (steady_before && fabsf(beats->evidence[k]) < UNSURE_NATS);
}

bool ht_find_dropout(const ht_pass *pass, int *from, int *to, int end)
{
    const ht_beats *beats = &pass->beats;
    int k = ht_beats_find(beats, (float)*from);
    while (k < beats->count && beats->time[k] < (float)end && !is_suspect(beats, k))
        k++;
    if (k == beats->count || beats->time[k] >= (float)end)
        return false;
    *from = ht_clamp_int((int)beats->time[k] - AROUND, *from, end);
    const int limit = ht_clamp_int(*from + HT_DROPOUT_MAX, 0, end);
    for (*to = *from; k < beats->count && beats->time[k] < (float)limit; k++) {
        if (is_suspect(beats, k))
            *to = ht_clamp_int((int)beats->time[k] + AROUND, 0, limit);
    }
    return *to > *from;
}

ht_lock ht_dull_lock(const ht_lock *lock, int step)
{
    const float width = ldexpf(FIRST_WIDTH, step);
    ht_lock dull = *lock;
    ht_fill(dull.response, 0, HT_RESPONSE_TAPS);
    for (int shift = -HT_REACH; shift <= HT_REACH; shift++) {
        const int first = shift < 0 ? -shift : 0;
        ht_add_scaled(dull.response + first + shift, lock->response + first,
                      1 / (1 + ht_square((float)shift / width)),
                      HT_RESPONSE_TAPS - (shift < 0 ? -shift : shift));
    }
    /* With the same energy, a level and its noise mean what they did. */
    const float scale = sqrtf(ht_dot(lock->response, lock->response, HT_RESPONSE_TAPS) /
                              (ht_dot(dull.response, dull.response, HT_RESPONSE_TAPS) + 1e-30F));
    for (int i = 0; i < HT_RESPONSE_TAPS; i++)
        dull.response[i] *= scale;
    return dull;
}
