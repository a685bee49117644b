#include "decode/take.h"

#include "decode/judge/advice.h"
#include "decode/source/guess.h"

#include <math.h>
#include <stdlib.h>

enum {
    FEWEST_CELLS = 24 /* fewer were heard in noise or music, and are no signal */
};

static const float LEVEL1_SLOWNESS = 3833.0F / 2009; /* the cells, in microseconds */

ht_file *ht_take_complete_file(const ht_take *take, const ht_copy *copy, ht_file *file)
{
    if (!file)
        return NULL;
    file->sample_rate_hz = take->rate_hz;
    if (ht_advise(file, copy, &take->surveys[copy->channel]) &&
        (!take->tuning->guesses || ht_file_make_guesses(file, true)))
        return file;
    ht_file_destroy(file);
    return NULL;
}

/* Of the channel that was heard best there; NULL past the last. */
static const ht_survey_point *best_point(const ht_take *take, size_t index, ht_reading *reading)
{
    const ht_survey_point *best = NULL;
    float peak = 1e-6F;
    for (const ht_survey *s = take->surveys; s < take->surveys + HT_MAX_CHANNELS; s++) {
        if (index >= (size_t)s->count)
            continue;
        const ht_survey_point *point = &s->points[index];
        best = !best || point->snr_sum > best->snr_sum ? point : best;
        peak = ht_maxf(peak, point->traits.peak);
        *reading = (ht_reading){best->seconds + s->step_s / 2, 20 * log10f(peak), 0, 0};
    }
    return best;
}

bool ht_take_reading(const ht_take *take, size_t index, ht_reading *reading)
{
    const ht_survey_point *best = best_point(take, index, reading);
    if (best && best->cells >= FEWEST_CELLS) {
        reading->speed = best->speed_sum / (float)best->cells;
        reading->signal_db = ht_survey_signal_db(best);
    }
    return best != NULL;
}

bool ht_take_fitted(const ht_take *take, size_t index, ht_fitted *fitted)
{
    const ht_survey_point *best = best_point(take, index, &(ht_reading){0});
    if (!best)
        return false;
    *fitted = (ht_fitted){.echo = best->echo,
                          .other = best->other,
                          .buffers = best->buffers,
                          .transients = best->transients};
    if (best->cells >= FEWEST_CELLS) {
        fitted->slowest = best->slowest;
        fitted->fastest = best->fastest;
        fitted->gain_db = 20 * log10f(best->level / (float)best->cells + 1e-9F);
        fitted->faintest_db = 20 * log10f(best->faintest + 1e-9F);
    }
    return true;
}

/* One modem reads both pulse codes, and measures both against 500 baud. */
void ht_take_correct_speeds(ht_take *take, const ht_copies *copies)
{
    for (int c = 0; c < copies->count; c++) {
        const ht_copy *copy = &copies->at[c];
        for (int i = 0; i < HT_MAX_CHANNELS && copy->slow; i++)
            ht_survey_scale_speed(&take->surveys[i], copy->from_s, copy->to_s, LEVEL1_SLOWNESS);
    }
}

void ht_take_free(ht_take *take)
{
    for (int i = 0; i < HT_MAX_CHANNELS; i++)
        ht_survey_free(&take->surveys[i]);
    free(take->stretches);
}
