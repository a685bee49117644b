/* A level that is held through a pause, as the deck passes it on, can fit as a few more cells. But
 * it has no edges. */
#include "decode/modem/square_path.h"

#include <math.h>

enum {
    COMPARED = 3,
    LONGEST_TAIL = 6 /* cells */
};

static const float EDGE_REACH = 0.25F; /* of a cell */
static const float NO_EDGE = 0.5F;     /* of the usual height */

static float edge_at(const ht_pass *pass, const float *sum, float time)
{
    const float reach = EDGE_REACH * pass->lock->timing.length[0];
    return fabsf(ht_sum_at(sum, time + reach) - 2 * ht_sum_at(sum, time) +
                 ht_sum_at(sum, time - reach));
}

static float usual_edge(const ht_pass *pass, const float *sum, int from)
{
    float usual = 0;
    for (int k = from; k < from + COMPARED; k++)
        usual += edge_at(pass, sum, pass->beats.time[k]) / COMPARED;
    return usual;
}

static void silence(ht_beats *beats, int from, int to)
{
    for (int k = from; k < to; k++)
        beats->level[k] = copysignf(HT_SILENT, beats->level[k]);
}

static void trim_start(ht_pass *pass, const float *sum, int from)
{
    if (edge_at(pass, sum, pass->beats.time[from]) < NO_EDGE * usual_edge(pass, sum, from + 1))
        silence(&pass->beats, from, from + 1);
}

/* The signal ends in the cell from whose middle on the edges lack the most, and that cell is a 0.
 */
static void trim_end(ht_pass *pass, const float *sum, int from, int to)
{
    ht_beats *beats = &pass->beats;
    const int first = ht_clamp_int(to - LONGEST_TAIL, from + COMPARED, to);
    const float least = NO_EDGE * usual_edge(pass, sum, first - COMPARED);
    int last = to - 1;
    float lack = 0;
    float most = 0;
    for (int k = to - 1; k >= first; k--) {
        lack += beats->bit[k] ? least - edge_at(pass, sum, beats->middle[k]) : 0;
        last = lack > most ? k : last;
        most = ht_maxf(most, lack);
        lack += least - edge_at(pass, sum, beats->time[k]);
    }
    if (most > 0) {
        beats->bit[last] = false;
        beats->middle[last] = beats->time[last] + beats->length[last];
        silence(beats, last + 1, to);
    }
}

void ht_square_silence_holds(ht_pass *pass, const float *sum)
{
    const ht_beats *beats = &pass->beats;
    for (int from = 0, to = 1; from < beats->count; from = to++) {
        while (to < beats->count && !beats->paused[to])
            to++;
        if (to - from > COMPARED) {
            trim_start(pass, sum, from);
            trim_end(pass, sum, from, to);
        }
    }
}
