#include "decode/modem/likelihood.h"

#include <math.h>

static const float OUTLIER_FROM = 4.5F;    /* standard errors */
static const float OUTLIER_SPREAD = 0.07F; /* of the level, at the least */
static const float OUTLIER_TAIL = 10;      /* the degrees of freedom of its Student's t */
static const float RESIDUAL_FREEDOM = 4;   /* those of the residual around one cell */
/* The energy of a click that passes for a pulse, over the lump that it leaves. */
static const float CLICK_OVER_LUMP = 4;
static const float FADE_SPREAD =
    0.2F; /* of the level's logarithm below the lowest, for each neper of roughness */
static const float NATS_A_CELL = 2, BENT_BELOW_NATS = 9;
static const float ASTRAY = 0.1F; /* sure cells that are wrong, for each weak one */
static const float RIVAL_FROM = 0.14F, RIVAL_WITHIN = 0.2F; /* of a long cell */
static const float RIVAL_NOISE = 0.14F; /* of the level; less cannot move edges so far */
static const float STRAY_FROM = 0.3F, STRAY_NATS = 30;
static const float OFF_BEAT_NATS = 5;
static const float GAUSS = 0.92F; /* log(sqrt(2 pi)) */

/* What a window shows of its decision variables, for each bit. */
typedef struct {
    float mean[2];                 /* over the level */
    float spread[2];               /* their variance over the expected one */
    float outlier_nats, fade_nats; /* the logarithms of their chances */
    float notches;                 /* the share of the cells that are seen to be faded */
} classes;

static bool side_of(const ht_decision *cell, float zero)
{
    return cell->value > (1 + zero) / 2 * cell->level;
}

static float expected_variance(const ht_pass *pass, const ht_decision *cell)
{
    return pass->variance_scale *
           ht_maxf(ht_variance_at(pass, cell->middle), ht_raised_variance(pass, cell));
}

/* A pulse's absence is a level of its own, which echoes and distortion shift and spread. The least
 * of several margins is not, and is taken as it is. */
static void measure_means(const ht_pass *pass, classes *c)
{
    const float prior = 8; /* so many ideal cells are counted in, for short clips */
    float counts[2] = {prior, prior}, sums[2] = {0, prior};
    for (const ht_decision *cell = pass->path.at; cell < pass->path.at + pass->path.count; cell++) {
        if (!cell->heard)
            continue;
        const bool bit = side_of(cell, 0);
        counts[bit]++;
        sums[bit] += ht_clamp(cell->value / cell->level, -1, 2);
    }
    c->mean[0] = ht_clamp(sums[0] / counts[0], -0.3F, 0.3F);
    c->mean[1] = ht_clamp(sums[1] / counts[1], 0.75F, 1.25F);
}

static classes measure_classes(const ht_pass *pass)
{
    const float zero = pass->estimate->modem->modulation->zero, prior = 8;
    classes c = {.mean = {zero, 1}, .spread = {1, 1}};
    if (zero == 0)
        measure_means(pass, &c);
    float counts[2] = {prior, prior}, squares[2] = {prior, prior}, outliers = 0, notches = 0,
          rough = 0;
    for (const ht_decision *cell = pass->path.at; cell < pass->path.at + pass->path.count; cell++) {
        if (!cell->heard)
            continue;
        const bool bit = side_of(cell, zero);
        const float variance = expected_variance(pass, cell);
        const float miss = ht_square(cell->value - c.mean[bit] * cell->level);
        counts[bit]++;
        squares[bit] += ht_minf(miss / variance, ht_square(OUTLIER_FROM));
        outliers += (float)(cell->residual >
                            ht_square(OUTLIER_FROM) * ht_variance_at(pass, cell->middle) / 2);
        notches += (float)(cell->notch != HT_NOTCH_NONE);
        rough += (float)(cell->roughness > 0.3F || cell->level < 0.5F);
    }
    for (int bit = 0; bit < 2 && zero == 0; bit++)
        c.spread[bit] = ht_maxf(squares[bit] / counts[bit], 1);
    c.outlier_nats = logf(pass->tuning->outlier + outliers / (counts[0] + counts[1]));
    c.fade_nats = logf(pass->tuning->fade + notches / (counts[0] + counts[1]));
    c.notches = (notches + rough / 4) / (counts[0] + counts[1]);
    return c;
}

/* The log of the chance that the noise at a cell is an outlier, given the residual around it. */
static float outlier_chance(const classes *c, float ratio)
{
    const float evidence =
        RESIDUAL_FREEDOM / 2 * (ratio - 1 - ht_log(ratio)) * (float)(ratio > 1) - 3;
    return ht_minf(c->outlier_nats + evidence, 0);
}

typedef struct {
    float variance, wide; /* of the usual noise, and of an outlier */
    float outlier_nats;
} noise_model;

/* The log of the density of a miss: by the likelier of the usual noise and an outlier. */
static float noise_density(const noise_model *n, float miss, float spread)
{
    const float variance = n->variance * spread;
    const float usual = -miss * miss / (2 * variance) - ht_log(variance) / 2;
    const float outlier =
        n->outlier_nats - ht_log(n->wide) / 2 -
        (OUTLIER_TAIL + 1) / 2 * ht_log(1 + miss * miss / (OUTLIER_TAIL * n->wide));
    return ht_maxf(usual, outlier) - GAUSS;
}

/* The same if the level has faded to whatever `value` shows: as the cells around foretell, or in a
 * notch. A notch that leaves nothing at all is the alignment's to weigh, over the whole file. */
static float fade_density(const classes *c, const ht_decision *cell, const noise_model *n,
                          float value)
{
    const float least = 2 * cell->noise, gain = ht_maxf(value, least);
    const float spread = FADE_SPREAD * cell->roughness + 0.1F;
    const float below = cell->roughness > 0 ? ht_maxf(ht_log(cell->lowest / gain), 0) : 0;
    const float foretold =
        -ht_square(below / spread) / 2 - ht_log(gain * (cell->roughness + 2.5F * spread));
    const float shown = value - 2 * least - cell->level / 20;
    const float notched = shown > 0 ? c->fade_nats - ht_log(cell->level) : -INFINITY;
    const float against = value < 0 ? noise_density(n, value, 1) - noise_density(n, 0, 1) : 0;
    return ht_maxf(cell->roughness > 0 ? foretold + against : -INFINITY, notched);
}

static void weigh_cell(const ht_pass *pass, const classes *c, ht_decision *cell)
{
    const float level = cell->level, variance = expected_variance(pass, cell);
    const float ratio = cell->residual / ht_variance_at(pass, cell->middle) + 1e-6F;
    const float lump = (pass->has_other ? 1 : CLICK_OVER_LUMP) *
                       ht_maxf(cell->lump - ht_square(OUTLIER_FROM) * variance, 0);
    const noise_model n = {variance,
                           ht_maxf(variance * ht_maxf(ratio, 2), cell->residual / 2) + lump +
                               ht_square(OUTLIER_SPREAD * level),
                           outlier_chance(c, ratio)};
    const float value = ht_clamp(cell->value, c->mean[0] * level, c->mean[1] * level);
    cell->noise = sqrtf(variance);
    float density[2];
    for (int bit = 0; bit < 2; bit++) {
        density[bit] = noise_density(&n, value - c->mean[bit] * level, c->spread[bit]);
        const float own = bit ? value : -value;
        const bool may_fade = bit || pass->estimate->modem->modulation->zero != 0;
        if (may_fade && (cell->roughness > 0 || (own > 4 * cell->noise && own < 0.8F * level)))
            density[bit] = ht_maxf(density[bit], fade_density(c, cell, &n, own));
    }
    /* Where a tape has notches, a square cell that shows little may show nothing but noise. */
    for (int bit = 0; bit < 2 && c->mean[0] < -0.5F && c->notches > 0 && fabsf(value) < level / 2;
         bit++) {
        const float against = (value > 0) == bit ? 0 : value * value / (2 * variance);
        density[bit] = ht_maxf(density[bit], ht_log(c->notches / level) - against);
    }
    cell->llr = density[1] - density[0];
    cell->bit = cell->llr > 0;
    /* Far from both levels, the tails of an outlier decide, and nothing is known of their shape. */
    const float off = fabsf(value / level - c->mean[cell->bit]) / (c->mean[1] - c->mean[0]);
    if (off > STRAY_FROM && off * level > OUTLIER_FROM * cell->noise && cell->roughness < 0.1F &&
        c->mean[0] > -0.5F)
        cell->llr =
            copysignf(ht_minf(fabsf(cell->llr), 1 + STRAY_NATS * fabsf(0.5F - off)), cell->llr);
    cell->error = (cell->value - c->mean[cell->bit] * level) / cell->noise;
}

/* Where noise leaves many cells in doubt, the path also goes astray at some that look sure. */
static float surest_in_noise(const ht_path *path)
{
    float heard = 1, weak = 0;
    for (const ht_decision *cell = path->at; cell < path->at + path->count; cell++) {
        heard += (float)cell->heard;
        weak += (float)(cell->heard && fabsf(cell->llr) < 3 && cell->level > 0.7F &&
                        cell->noise > cell->level / 6);
    }
    return weak > 3 ? -logf(ASTRAY * (weak - 3) / heard) : INFINITY;
}

/* A cell that had to be squeezed or stretched towards the other bit's length has a rival reading
 * that keeps time, and lies the nearer the more it was. */
static float surest_in_time(const ht_estimate *e, const ht_decision *cell)
{
    const float longer = cell->length / (cell->pace * e->length[cell->bit]) - 1;
    const float off = cell->bit ? longer * e->length[1] / e->length[0] : -longer;
    const float noisy = ht_minf(cell->noise / cell->level / RIVAL_NOISE, 1);
    return fabsf(cell->llr) * ht_clamp(1 - noisy * (off - RIVAL_FROM) / RIVAL_WITHIN, 0.1F, 1);
}

/* A data pulse far off its place, on a tape that keeps time, may be a clock that a joint has moved.
 */
static void doubt_off_beat(ht_pass *pass)
{
    const ht_estimate *e = pass->estimate;
    for (ht_decision *cell = pass->path.at; cell < pass->path.at + pass->path.count; cell++) {
        const float due = e->middle[1] * e->length[1] * cell[cell->broken ? 0 : -1].pace;
        if (cell->heard && cell->bit &&
            fabsf(cell->middle - cell->time - due) > ht_maxf(6 * e->jitter, due / 4))
            cell->llr = ht_minf(cell->llr, OFF_BEAT_NATS);
    }
}

/* A square path that is wrong at one cell may be wrong beside it too, where it was bent to fit. So
 * each cell away from a weak one adds only so much. A run of biphase ones fits in either phase. */
void ht_spread_doubt(ht_pass *pass)
{
    if (pass->estimate->modem->modulation->zero == 0) {
        doubt_off_beat(pass);
        return;
    }
    ht_path *path = &pass->path;
    const ht_estimate *e = pass->estimate;
    const float surest = surest_in_noise(path);
    for (int way = 1; way >= -1; way -= 2) {
        float most = INFINITY;
        for (int k = way > 0 ? 0 : path->count - 1; k >= 0 && k < path->count; k += way) {
            ht_decision *cell = &path->at[k];
            const float own = cell->heard ? surest_in_time(e, cell) : INFINITY;
            most = ht_minf(most + (e->middle[0] == 1 && cell->bit ? NATS_A_CELL / 4 : NATS_A_CELL),
                           own);
            cell->llr = cell->heard ? copysignf(ht_minf(most, surest), cell->llr) : cell->llr;
            const bool is_amid = k + 3 < path->count && cell[1].heard && cell[2].heard &&
                                 cell[3].heard &&
                                 cell[3].time - cell->time < 4 * cell->length + 3 * e->length[0];
            most = most < BENT_BELOW_NATS && is_amid ? most : INFINITY;
        }
    }
}

void ht_weigh(ht_pass *pass)
{
    const classes c = measure_classes(pass);
    for (ht_decision *cell = pass->path.at; cell < pass->path.at + pass->path.count; cell++) {
        if (cell->heard)
            weigh_cell(pass, &c, cell);
    }
}
