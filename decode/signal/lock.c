#include "decode/signal/lock.h"

#include "decode/modem/modem.h"

/* Tails with less than this share of the energy are not worth their time. */
static const float TAIL_ENERGY = 5e-4F;

static void trim_tails(ht_filter *filter)
{
    const float allowed = TAIL_ENERGY * ht_dot(filter->taps, filter->taps, filter->count);
    int from = 0;
    int to = filter->count;
    for (float cut = 0; to - from > HT_LANES; from++) {
        cut += ht_square(filter->taps[from]);
        if (cut > allowed)
            break;
    }
    for (float cut = 0; to - from > HT_LANES; to--) {
        cut += ht_square(filter->taps[to - 1]);
        if (cut > allowed)
            break;
    }
    filter->first += from;
    filter->count = to - from;
    ht_move(filter->taps, filter->taps + from, filter->count);
}

void ht_lock_pulse(const ht_lock *lock, ht_filter *pulse)
{
    *pulse = (ht_filter){.first = -HT_REACH, .count = HT_RESPONSE_TAPS + HT_WHITENER_TAPS - 1};
    for (int k = 0; k < HT_WHITENER_TAPS; k++)
        ht_add_scaled(pulse->taps + k, lock->response, lock->whitener[k], HT_RESPONSE_TAPS);
    trim_tails(pulse);
    pulse->energy = ht_maxf(ht_dot(pulse->taps, pulse->taps, pulse->count), 1e-24F);
}

int ht_lock_brief_taps(const ht_lock *lock)
{
    const int quarter_cell = ht_round(lock->timing.length[0] / 4);
    return lock->modem->code || quarter_cell > HT_BRIEF_WHITENER_TAPS ? HT_BRIEF_WHITENER_TAPS
                                                                      : quarter_cell;
}

void ht_whiten(const float *whitener, const float *in, float *out, int count)
{
    float reversed[HT_WHITENER_TAPS];
    int last = HT_WHITENER_TAPS - 1;
    while (last > 0 && whitener[last] == 0)
        last--;
    for (int k = 0; k <= last; k++)
        reversed[k] = whitener[last - k];
    ht_correlate(in - last, reversed, last + 1, out, count);
}
