/* A first guess at a square signal: a short best path at each speed and each turn of phase that a
 * deck may have added, of which a half turn is the opposite polarity. */
#include "decode/modem/square.h"

#include "decode/modem/square_path.h"

#include <math.h>

enum {
    TRIAL_SAMPLES = 1024,
    SPEEDS = 7,
    QUARTER_TURNS = 4,
    HILBERT_REACH = 31
};

static const double SLOWEST = 0.76;
static const double SPEED_STEP = 1.1;
static const float TRIAL_SLACK = 0.04F;

static void turn_response(ht_lock *lock, int quarter_turns)
{
    const float sign = quarter_turns < 2 ? 1 : -1;
    float *centre = lock->response + HT_REACH;
    if (quarter_turns % 2 == 0) {
        *centre = sign;
        return;
    }
    for (int i = -HILBERT_REACH; i <= HILBERT_REACH; i += 2)
        centre[i] = sign * 2 / (float)(HT_PI * i);
    ht_taper(centre - HILBERT_REACH, 2 * HILBERT_REACH + 1, HILBERT_REACH / 2);
}

/* The share of the signal's energy that the best path explains, roughly. */
static float try_speed(ht_pass *pass, const float *size)
{
    ht_square_trellis trellis;
    ht_square_trellis_init(&trellis, pass, TRIAL_SLACK);
    ht_square_sum(pass->matched, size, trellis.weight, pass->count, pass->scratch[0]);
    return ht_square_forward(&trellis, pass, pass->scratch[0]) /
           (trellis.weight * (float)pass->count / 2);
}

static ht_seed best_speed(const ht_modem *modem, ht_pass *pass, const float *samples, int count,
                          int quarter_turns)
{
    ht_lock lock = {.modem = modem, .whitener = {1}};
    turn_response(&lock, quarter_turns);
    ht_pass_filter(pass, &lock, samples, count);
    const float rms = sqrtf(ht_dot(pass->matched, pass->matched, count) / (float)count) + 1e-12F;
    ht_fill(pass->scratch[1], rms, count);
    ht_seed best = {.promise = -1};
    for (int step = 0; step < SPEEDS; step++) {
        for (int bit = 0; bit < 2; bit++)
            lock.timing.length[bit] = (float)(modem->cell_s[bit] * HT_WORKING_RATE_HZ /
                                              (SLOWEST * pow(SPEED_STEP, step)));
        const float promise = try_speed(pass, pass->scratch[1]);
        if (promise > best.promise)
            best = (ht_seed){lock, promise};
    }
    for (int i = 0; i < HT_RESPONSE_TAPS; i++)
        best.lock.response[i] *= rms;
    return best;
}

int ht_square_seed(const ht_modem *modem, ht_pass *pass, const float *samples, int count,
                   ht_seed *seeds)
{
    const int trial = count < TRIAL_SAMPLES ? count : TRIAL_SAMPLES;
    const int turns = modem->code->middle[0] == 1 ? QUARTER_TURNS / 2 : QUARTER_TURNS;
    seeds[0].promise = seeds[1].promise = -1;
    for (int turn = 0; turn < turns; turn++) {
        const ht_seed seed = best_speed(modem, pass, samples + (count - trial) / 2, trial, turn);
        if (seed.promise > seeds[0].promise) {
            seeds[1] = seeds[0];
            seeds[0] = seed;
        } else if (seed.promise > seeds[1].promise) {
            seeds[1] = seed;
        }
    }
    return (seeds[0].promise > 0) + (seeds[1].promise > 0);
}
