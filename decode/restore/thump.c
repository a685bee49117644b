#include "decode/restore/thump.h"

#include "decode/dsp/vector.h"

#include <math.h>

enum {
    LENGTH_MAX = 2048,
    ONSET_REACH = 2,
    REFINEMENTS = 12,
};

static const double LENGTH_S = 0.022, LOUD_FOR_S = 0.0015;
static const float LOWEST_HZ = 40, HIGHEST_HZ = 700, SHORTEST_S = 0.0008F, LONGEST_S = 0.012F;

typedef struct {
    float hz, decay_s;
    int onset;
    float cosine, sine, gain;
} thump;

typedef struct {
    const float *taps;
    float rate_hz;
    int length;
    float white[LENGTH_MAX + HT_FIR_BLOCK]; /* from ONSET_REACH before x[0] */
} scene;

void ht_whiten(const float *taps, const float *in, float *out, int count)
{
    float reversed[HT_ORDER];
    for (int k = 0; k < HT_ORDER; k++)
        reversed[k] = taps[HT_ORDER - 1 - k];
    ht_correlate(in - HT_ORDER + 1, reversed, HT_ORDER, out, count);
}

static void oscillate(const scene *s, const thump *t, float *cosine, float *sine)
{
    const float fall = expf(-1 / (t->decay_s * s->rate_hz)),
                turn = 2 * (float)HT_PI * t->hz / s->rate_hz;
    const float c = fall * cosf(turn), d = fall * sinf(turn);
    float x = 1, y = 0;
    for (int i = 0; i < s->length; i++) {
        cosine[i] = x;
        sine[i] = y;
        const float next = c * x - d * y;
        y = d * x + c * y;
        x = next;
    }
}

/* Least squares for its two amplitudes. */
static thump fit(const scene *s, thump t)
{
    float waves[2][HT_ORDER + LENGTH_MAX], white[2][LENGTH_MAX];
    t.hz = ht_clamp(t.hz, LOWEST_HZ, HIGHEST_HZ);
    t.decay_s = ht_clamp(t.decay_s, SHORTEST_S, LONGEST_S);
    oscillate(s, &t, waves[0] + HT_ORDER, waves[1] + HT_ORDER);
    for (int i = 0; i < 2; i++) {
        ht_fill(waves[i], 0, HT_ORDER);
        ht_whiten(s->taps, waves[i] + HT_ORDER, white[i], s->length);
    }
    const float *target = s->white + ONSET_REACH + t.onset;
    const float cc = ht_dot(white[0], white[0], s->length),
                ss = ht_dot(white[1], white[1], s->length);
    const float cs = ht_dot(white[0], white[1], s->length);
    const float c = ht_dot(white[0], target, s->length), d = ht_dot(white[1], target, s->length);
    const float determinant = cc * ss - cs * cs + 1e-30F;
    t.cosine = (c * ss - d * cs) / determinant;
    t.sine = (d * cc - c * cs) / determinant;
    t.gain = t.cosine * c + t.sine * d;
    return t;
}

static bool try_instead(const scene *s, thump *best, float hz, float decay_s, int onset)
{
    const thump other = fit(s, (thump){hz, decay_s, onset, 0, 0, 0});
    const bool better = other.gain > best->gain;
    *best = better ? other : *best;
    return better;
}

static thump search(const scene *s)
{
    thump best = {.hz = 200, .decay_s = 0.003F};
    for (int onset = -ONSET_REACH; onset <= ONSET_REACH; onset++)
        try_instead(s, &best, best.hz, best.decay_s, onset);
    for (int hz = 60; hz < 700; hz += 70)
        try_instead(s, &best, (float)hz, best.decay_s, best.onset);
    float step = 0.4F;
    for (int round = 0; round < REFINEMENTS && step > 0.02F; round++) {
        const thump t = best;
        const bool tuned = try_instead(s, &best, t.hz + 100 * step, t.decay_s, t.onset) ||
                           try_instead(s, &best, t.hz - 100 * step, t.decay_s, t.onset);
        const bool timed = try_instead(s, &best, best.hz, t.decay_s * (1 + step), t.onset) ||
                           try_instead(s, &best, best.hz, t.decay_s / (1 + step), t.onset);
        step /= tuned || timed ? 1 : 2;
    }
    return best;
}

bool ht_mend_thump(float *x, double rate_hz, const float *taps)
{
    scene s = {taps,
               (float)rate_hz,
               ht_clamp_int((int)(LENGTH_S * rate_hz), HT_FIR_BLOCK, LENGTH_MAX) & -HT_FIR_BLOCK,
               {0}};
    const int brief = (int)(LOUD_FOR_S * rate_hz), after = (int)(LENGTH_S * rate_hz);
    const float before = ht_power(x - s.length, s.length - HT_LANES),
                loud = ht_power(x + HT_LANES, brief);
    /* A sound that starts here and goes on is no thump. */
    if (loud < 2 * before || ht_power(x + after, s.length) > ht_minf(3 * before, loud / 2))
        return false;
    ht_whiten(taps, x - ONSET_REACH, s.white, s.length + 2 * ONSET_REACH);
    const thump t = search(&s);
    float left[LENGTH_MAX], cosine[LENGTH_MAX], sine[LENGTH_MAX];
    oscillate(&s, &t, cosine, sine);
    ht_move(left, x + t.onset, s.length);
    ht_add_scaled(left, cosine, -t.cosine, s.length);
    ht_add_scaled(left, sine, -t.sine, s.length);
    if (ht_power(left, s.length / 4) - before > (ht_power(x + t.onset, s.length / 4) - before) / 2)
        return false;
    ht_move(x + t.onset, left, s.length);
    return true;
}
