#include "decode/restore/ringing.h"

#include "decode/dsp/vector.h"

#include <math.h>

enum {
    LENGTH_MAX = 2048,
    ONSET_MAX = 12,
    REFINEMENTS = 12,
};

static const double LOUD_FOR_S = 0.0015, ONSET_S = 0.00006;

typedef struct {
    float hz, decay_s;
    int onset;
    float cosine, sine, gain;
} ringing;

/* What is sought. A tape's own pulses lie between the two kinds. */
typedef struct {
    ringing usual;
    float lowest_hz, highest_hz, step_hz;
    float shortest_s, longest_s; /* of the decay */
    double length_s;
} kind;

static const kind THUMP = {{.hz = 200, .decay_s = 0.003F}, 40, 700, 70, 0.0008F, 0.012F, 0.022};
static const kind CLICK = {
    {.hz = 7000, .decay_s = 6e-5F}, 4000, 16000, 1500, 2e-5F, 1.5e-4F, 0.001};

typedef struct {
    const kind *kind;
    const float *taps;
    float rate_hz;
    int length, reach;                      /* of the onset, to each side of x[0] */
    float white[LENGTH_MAX + HT_FIR_BLOCK]; /* from the earliest onset */
} scene;

void ht_whiten(const float *taps, const float *in, float *out, int count)
{
    float reversed[HT_ORDER];
    for (int k = 0; k < HT_ORDER; k++)
        reversed[k] = taps[HT_ORDER - 1 - k];
    ht_correlate(in - HT_ORDER + 1, reversed, HT_ORDER, out, count);
}

static void oscillate(const scene *s, const ringing *t, float *cosine, float *sine)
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
static ringing fit(const scene *s, ringing t)
{
    float waves[2][HT_ORDER + LENGTH_MAX], white[2][LENGTH_MAX];
    t.hz = ht_clamp(t.hz, s->kind->lowest_hz, ht_minf(s->kind->highest_hz, 0.45F * s->rate_hz));
    t.decay_s = ht_clamp(t.decay_s, s->kind->shortest_s, s->kind->longest_s);
    oscillate(s, &t, waves[0] + HT_ORDER, waves[1] + HT_ORDER);
    for (int i = 0; i < 2; i++) {
        ht_fill(waves[i], 0, HT_ORDER);
        ht_whiten(s->taps, waves[i] + HT_ORDER, white[i], s->length);
    }
    const float *target = s->white + s->reach + t.onset;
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

static bool try_instead(const scene *s, ringing *best, float hz, float decay_s, int onset)
{
    const ringing other = fit(s, (ringing){hz, decay_s, onset, 0, 0, 0});
    const bool better = other.gain > best->gain;
    *best = better ? other : *best;
    return better;
}

static ringing search(scene *s, const float *x)
{
    const kind *k = s->kind;
    ht_whiten(s->taps, x - s->reach, s->white, s->length + 2 * s->reach);
    ringing best = k->usual;
    for (int onset = -s->reach; onset <= s->reach; onset++)
        try_instead(s, &best, best.hz, best.decay_s, onset);
    for (int i = 0; (float)i * k->step_hz < k->highest_hz - k->lowest_hz; i++)
        try_instead(s, &best, k->lowest_hz + ((float)i + 0.3F) * k->step_hz, best.decay_s,
                    best.onset);
    float step = 0.4F;
    for (int round = 0; round < REFINEMENTS && step > 0.02F; round++) {
        const ringing t = best;
        const float hz = 1.43F * k->step_hz * step;
        const bool tuned = try_instead(s, &best, t.hz + hz, t.decay_s, t.onset) ||
                           try_instead(s, &best, t.hz - hz, t.decay_s, t.onset);
        const bool timed = try_instead(s, &best, best.hz, t.decay_s * (1 + step), t.onset) ||
                           try_instead(s, &best, best.hz, t.decay_s / (1 + step), t.onset);
        step /= tuned || timed ? 1 : 2;
    }
    return best;
}

static scene scene_of(const kind *k, double rate_hz, const float *taps)
{
    const int length = ht_clamp_int((int)(k->length_s * rate_hz), HT_FIR_BLOCK, LENGTH_MAX);
    return (scene){k,
                   taps,
                   (float)rate_hz,
                   length & -HT_FIR_BLOCK,
                   ht_clamp_int((int)(ONSET_S * rate_hz), 2, ONSET_MAX),
                   {0}};
}

static void subtract(const scene *s, const ringing *t, float *from_onset)
{
    float cosine[LENGTH_MAX], sine[LENGTH_MAX];
    oscillate(s, t, cosine, sine);
    ht_add_scaled(from_onset, cosine, -t->cosine, s->length);
    ht_add_scaled(from_onset, sine, -t->sine, s->length);
}

bool ht_mend_thump(float *x, double rate_hz, const float *taps)
{
    scene s = scene_of(&THUMP, rate_hz, taps);
    const int brief = (int)(LOUD_FOR_S * rate_hz), after = (int)(THUMP.length_s * rate_hz);
    const float before = ht_power(x - s.length, s.length - HT_LANES),
                loud = ht_power(x + HT_LANES, brief);
    /* A sound that starts here and goes on is no thump. */
    if (loud < 2 * before || ht_power(x + after, s.length) > ht_minf(3 * before, loud / 2))
        return false;
    const ringing t = search(&s, x);
    float left[LENGTH_MAX];
    ht_move(left, x + t.onset, s.length);
    subtract(&s, &t, left);
    if (ht_power(left, s.length / 4) - before > (ht_power(x + t.onset, s.length / 4) - before) / 2)
        return false;
    ht_move(x + t.onset, left, s.length);
    return true;
}

bool ht_mend_ringing_click(float *x, double rate_hz, const float *taps, float energy)
{
    if (rate_hz < 2.5 * CLICK.lowest_hz)
        return false;
    scene s = scene_of(&CLICK, rate_hz, taps);
    const ringing t = search(&s, x);
    if (t.gain > energy)
        subtract(&s, &t, x + t.onset);
    return t.gain > energy;
}
