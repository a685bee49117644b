#include "decode/model/read.h"

#include "decode/modem/likelihood.h"
#include "decode/modem/trellis.h"

#include <math.h>
#include <stdlib.h>

static const float SURE_NATS = 16;

ht_pass *ht_pass_create(const ht_tuning *tuning)
{
    ht_pass *pass = calloc(1, sizeof *pass);
    if (!pass || !(pass->survivors = ht_survivors_create())) {
        free(pass);
        return NULL;
    }
    pass->tuning = tuning;
    pass->anchor = -1;
    pass->equalised = ht_signal_of(&pass->stores.equalised);
    pass->residual = ht_signal_of(&pass->stores.residual);
    pass->sum = ht_signal_of(&pass->stores.sum);
    ht_sinc_init(&pass->sinc);
    return pass;
}

void ht_pass_destroy(ht_pass *pass)
{
    if (pass)
        free(pass->survivors);
    free(pass);
}

void ht_read(ht_pass *pass, const ht_estimate *estimate, const float *samples, int count)
{
    enum {
        BEYOND = HT_PAD / 2 + HT_FIR_BLOCK
    };
    const ht_modulation *modulation = estimate->modem->modulation;
    pass->estimate = estimate;
    pass->samples = samples;
    pass->count = count;
    ht_filter_run(&estimate->equaliser, samples - BEYOND, pass->equalised - BEYOND,
                  count + 2 * BEYOND);
    modulation->find_events(pass);
    ht_trellis_search(pass);
    modulation->observe(pass);
    ht_weigh(pass);
    pass->used_anchor = pass->anchor;
    pass->anchor = -1;
    pass->boost = NULL;
    pass->has_other = false;
}

/* `bits` holds up to 64 cells in a row. Leaders and steady tones repeat every few. */
static bool is_varied(uint64_t bits, int count)
{
    enum {
        LONGEST_PERIOD = 6,
        FEWEST_CHANGES = 5
    };
    for (int period = 1; period <= LONGEST_PERIOD; period++) {
        const uint64_t mask = count > period ? UINT64_MAX >> (64 - count + period) : 0;
        if (__builtin_popcountll((bits ^ bits >> period) & mask) < FEWEST_CHANGES)
            return false;
    }
    return true;
}

ht_fit ht_fit_measure(const ht_pass *pass, int from, int to)
{
    const ht_path *path = &pass->path;
    const int count = to - from;
    ht_fit fit = {.misfit = ht_power(pass->residual + from, count) /
                            (ht_power(pass->equalised + from, count) + 1e-12F)};
    uint64_t bits = 0;
    int zeros = 0;
    for (int k = ht_path_find(path, (float)from); k < path->count && path->at[k].time < (float)to;
         k++) {
        const ht_decision *cell = &path->at[k];
        if (!cell->heard)
            continue;
        const float nats = fabsf(cell->llr);
        fit.bits.ones += cell->bit;
        fit.breaks += k > 0 && (cell->broken || !cell[-1].heard);
        fit.heard += cell->length;
        fit.sureness += ht_minf(nats, SURE_NATS);
        fit.doubt += nats < SURE_NATS ? 1 / (1 + expf(nats)) : 0;
        fit.bits.runs += cell->bit && zeros > 0;
        fit.bits.odd_runs += cell->bit && zeros % 2;
        zeros = cell->bit ? 0 : zeros + 1;
        bits = bits << 1 | cell->bit;
        if (++fit.bits.cells % 64 == 0)
            fit.varied |= is_varied(bits, 64);
    }
    fit.varied |= is_varied(bits, fit.bits.cells < 64 ? fit.bits.cells : 64);
    fit.heard /= (float)count;
    fit.sureness /= SURE_NATS * (float)(fit.bits.cells + !fit.bits.cells);
    return fit;
}
