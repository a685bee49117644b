/* A first guess at a square signal: a short best path at each speed, in each polarity, for a few
 * kinds of deck: one that keeps the shape, one that turns its phase, and one without bass. */
#include "decode/modem/square.h"

#include "decode/modem/square_path.h"

#include <math.h>

enum {
    SPEEDS = 7,
    HILBERT_REACH = 31
};

static const double SLOWEST = 0.76;
static const double SPEED_STEP = 1.1;
static const float THIN_DECAY = 0.7F; /* a sample: a high-pass at 1.2 kHz */
static const float TRIAL_SLACK = 0.04F;

typedef enum {
    PLAIN,
    TURNED,
    THIN,
    DECKS
} deck;

static void guess_response(ht_lock *lock, deck kind, float sign)
{
    float *centre = lock->response + HT_REACH;
    if (kind == TURNED) {
        for (int i = -HILBERT_REACH; i <= HILBERT_REACH; i += 2)
            centre[i] = sign * 2 / (float)(HT_PI * i);
        ht_taper(centre - HILBERT_REACH, 2 * HILBERT_REACH + 1, HILBERT_REACH / 2);
        return;
    }
    *centre = sign;
    for (int i = 1; i < HT_REACH && kind == THIN; i++)
        centre[i] = -sign * (1 - THIN_DECAY) * powf(THIN_DECAY, (float)(i - 1));
}

/* The share of the signal's energy that the best path explains, roughly. */
static float try_speed(ht_pass *pass, float power, float *level)
{
    ht_square_trellis trellis;
    ht_square_trellis_init(&trellis, pass, TRIAL_SLACK);
    const float *length = pass->lock->timing.length;
    const float usual = (trellis.energy[0] + trellis.energy[1]) / (length[0] + length[1]);
    *level = sqrtf(power / (usual * pass->pulse.energy)) + 1e-12F;
    ht_square_sum(pass->matched, NULL, trellis.weight / *level, pass->count, pass->scratch[0]);
    return ht_square_forward(&trellis, pass, pass->scratch[0]) /
           (trellis.weight * usual * (float)pass->count / 2);
}

static ht_seed best_speed(ht_lock lock, ht_pass *pass, const float *samples, int count)
{
    ht_pass_filter(pass, &lock, samples, count);
    const float power = ht_dot(samples, samples, count) / (float)count;
    ht_seed best = {.promise = -1};
    float best_level = 0;
    for (int step = 0; step < SPEEDS; step++) {
        for (int bit = 0; bit < 2; bit++)
            lock.timing.length[bit] = (float)(lock.modem->cell_s[bit] * HT_WORKING_RATE_HZ /
                                              (SLOWEST * pow(SPEED_STEP, step)));
        float level = 0;
        const float promise = try_speed(pass, power, &level);
        if (promise > best.promise) {
            best = (ht_seed){lock, promise};
            best_level = level;
        }
    }
    for (int i = 0; i < HT_RESPONSE_TAPS; i++)
        best.lock.response[i] *= best_level;
    return best;
}

int ht_square_seed(const ht_modem *modem, ht_pass *pass, const float *samples, int count,
                   ht_seed *seeds)
{
    const int signs = modem->code->middle[0] == 1 ? 1 : 2; /* a code that flips has no polarity */
    seeds[0].promise = seeds[1].promise = -1;
    for (int guess = 0; guess < signs * DECKS; guess++) {
        ht_lock lock = {.modem = modem, .whitener = {1}};
        guess_response(&lock, (deck)(guess % DECKS), guess < DECKS ? 1 : -1);

        const ht_seed seed = best_speed(lock, pass, samples, count);
        if (seed.promise > seeds[0].promise) {
            seeds[1] = seeds[0];
            seeds[0] = seed;
        } else if (seed.promise > seeds[1].promise) {
            seeds[1] = seed;
        }
    }
    return (seeds[0].promise > 0) + (seeds[1].promise > 0);
}
