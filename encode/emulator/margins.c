/* How far level and speed may be off, found by halving. Each limit that is given has been loaded
 * in full, and the next step beyond it has failed. */
#include "encode/emulator/trial.h"

#include "formats/names.h"

#include <math.h>

/* Offsets along an axis are whole steps. */
typedef struct {
    double gain_db, speed_octaves; /* of one step */
    int steps;                     /* where the search gives up */
} axis;

static const axis GAIN = {.gain_db = 0.5, .steps = 80};
static const axis SPEED = {.speed_octaves = 1.0 / 80, .steps = 96}; /* a step is 0.9 % */

enum {
    OPENING_CELLS = 200
};

static ht_playback moved(ht_playback playback, axis along, int steps)
{
    playback.gain_db += along.gain_db * steps;
    playback.speed *= exp2(along.speed_octaves * steps);
    return playback;
}

static bool loads(ht_trial *trial, ht_playback playback, size_t enough)
{
    ht_verdict verdict;
    ht_trial_load(trial, &playback, enough, &verdict);
    return verdict.load == HT_LOAD_OK;
}

/* The last step that loads on the way from `good` to `bad`. */
static int bisect(ht_trial *trial, ht_playback playback, size_t enough, axis along, int good,
                  int bad)
{
    while (good - bad > 1 || bad - good > 1) {
        int middle = (good + bad) / 2;
        if (loads(trial, moved(playback, along, middle), enough))
            good = middle;
        else
            bad = middle;
    }
    return good;
}

/* The opening of a long file comes close to its limit at a fraction of the cost. From there the
 * whole file is tried, in ever longer strides back. */
static ht_playback find_limit(ht_trial *trial, ht_playback whole, ht_playback opening, axis along,
                              int direction)
{
    int good = bisect(trial, opening, OPENING_CELLS, along, 0, direction * (along.steps + 1));
    int bad = good + direction;
    for (int stride = 1; good != 0 && !loads(trial, moved(whole, along, good), SIZE_MAX);
         stride *= 2) {
        bad = good;
        good = good * direction > stride ? good - direction * stride : 0;
    }
    return moved(whole, along, bisect(trial, whole, SIZE_MAX, along, good, bad));
}

void ht_trial_find_margins(ht_trial *trial, const ht_playback *playback, ht_verdict *verdict)
{
    ht_verdict first;
    ht_trial_load(trial, playback, OPENING_CELLS, &first);
    ht_playback opening = *playback;
    opening.to_s = fmin(opening.to_s, first.seconds + 0.1);
    verdict->min_gain_db = find_limit(trial, *playback, opening, GAIN, -1).gain_db;
    verdict->max_gain_db = find_limit(trial, *playback, opening, GAIN, 1).gain_db;
    verdict->min_speed = find_limit(trial, *playback, opening, SPEED, -1).speed;
    verdict->max_speed = find_limit(trial, *playback, opening, SPEED, 1).speed;
}

bool ht_trial_find_remedy(ht_trial *trial, const ht_playback *playback, ht_playback *remedy)
{
    /* In steps, the likeliest first. */
    static const struct {
        int gain, speed;
    } TRIES[] = {{12, 0},  {-12, 0}, {24, 0},  {36, 0}, {-24, 0}, {54, 0},
                 {0, -16}, {0, 16},  {0, -40}, {0, 40}, {0, -72}, {0, 72}};
    for (size_t row = 0; row < HT_COUNT(TRIES); row++) {
        *remedy = moved(moved(*playback, GAIN, TRIES[row].gain), SPEED, TRIES[row].speed);
        if (loads(trial, *remedy, SIZE_MAX))
            return true;
    }
    return false;
}
