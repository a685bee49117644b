/* A first guess at a square signal: the kind of deck and the speed at which most of its half cycles
 * have the code's two lengths. */
#include "decode/modem/square.h"

#include "decode/modem/crossings.h"

#include <math.h>

static const float SPEED_STEP = 1.04F;
static const float LEAST_PROMISE = 0.4F;
static const float SCARCEST = 0.12F; /* the share that each length needs: a tone has only one */

typedef struct {
    const ht_view *view;
    float speed, promise;
} guess;

static bool has_polarity(const ht_modem *modem)
{
    return modem->middle[0] < 1;
}

static guess best_speed(const ht_modem *modem, const ht_view *view, float off_speed)
{
    const float longer = (float)(modem->cell_s[0] * HT_WORKING_RATE_HZ) * modem->middle[0];
    const float shorter = (float)(modem->cell_s[1] * HT_WORKING_RATE_HZ) / 2;
    guess best = {view, 1, 0};
    float speed = modem->slowest;
    for (int step = 0; step < 44; step++) {
        speed *= step ? SPEED_STEP : 1;
        const float of_long = ht_view_share(view, longer / speed);
        const float of_short = of_long > 0.02F ? ht_view_share(view, shorter / speed) : 0;
        const float promise =
            (of_long + of_short) * ht_minf(ht_minf(of_long, of_short) / SCARCEST, 1) -
            off_speed * fabsf(ht_log(speed));
        if (promise > best.promise)
            best = (guess){view, speed, promise};
    }
    if (has_polarity(modem))
        best.promise *= 1 - ht_minf(view->unlike[0], view->unlike[1]) / 2;
    return best;
}

int ht_square_seed(const ht_modem *modem, ht_probe *probe, ht_seed *seeds)
{
    ht_crossings_find(probe);
    guess best[HT_SEEDS_MAX] = {{0}};
    for (int i = 0; i < probe->crossings->count; i++) {
        const guess next =
            best_speed(modem, &probe->crossings->views[i], probe->lenient ? 0.25F : 0.05F);
        if (next.promise > best[0].promise) {
            best[1] = best[0];
            best[0] = next;
        } else if (next.promise > best[1].promise) {
            best[1] = next;
        }
    }
    int count = 0;
    for (; count < HT_SEEDS_MAX && best[count].view &&
           best[count].promise > (probe->lenient ? LEAST_PROMISE / 4 : LEAST_PROMISE);
         count++) {
        const ht_view *view = best[count].view;
        ht_estimate *estimate = &seeds[count].estimate;
        *estimate = ht_estimate_at(modem, best[count].speed);
        ht_view_response(view, probe->fft, view->unlike[0] <= view->unlike[1] ? 1 : -1,
                         estimate->response);
        ht_move(estimate->noise_lags, probe->crossings->noise_lags[view->notched], HT_TAPS);
        seeds[count].promise = best[count].promise;
    }
    return count;
}
