/* The cassette deck: a transport that bends time, and heads and amplifiers that bend the shape. */
#include "tests/simulator/parts.h"

#include <math.h>

/* The speed at a time, where the tape catches at two places in its second half. */
static double snagged(double slowest, double t, double length_s, sim_dice dice)
{
    double pace = 1;
    for (int i = 0; i < 2 && slowest > 0; i++) {
        const double seconds = slowest * sim_between(&dice, 0.2, 0.55); /* of tape */
        const double inside =
            (t - length_s * sim_between(&dice, 0.55 + 0.2 * i, 0.7 + 0.2 * i)) / seconds;
        if (inside > 0 && inside < 1)
            pace = fmin(pace, 1 - (1 - slowest) * pow(sin(SIM_TAU / 2 * inside), 2));
    }
    return pace;
}

void sim_transport(sim_script *script, const sim_damage *damage, double speed, sim_dice dice)
{
    double wow = damage->wow > 0 ? damage->wow : 0.003;
    double flutter = damage->flutter > 0 ? damage->flutter : 0.001;
    struct {
        double depth, hz, phase;
    } wobbles[] = {
        {0.3 * wow, 0.5, 0},    /* the take-up reel */
        {0.7 * wow, 2.2, 0},    /* the pinch roller */
        {0.6 * flutter, 8, 0},  /* the capstan */
        {0.4 * flutter, 36, 0}, /* the motor */
        {damage->belt, 2.7, 0}, {damage->squeal, 260, 0},
    };
    for (size_t w = 0; w < 6; w++) {
        wobbles[w].hz *= sim_between(&dice, 0.6, 1.4);
        wobbles[w].phase = sim_between(&dice, 0, SIM_TAU);
    }
    double length_s = script->edges[script->count - 1].seconds;
    double written_s = 0;
    double heard_s = 0;
    double pace = 1;
    double paced_s = -1;
    for (size_t i = 0; i < script->count; i++) {
        double t = script->edges[i].seconds;
        if (t - paced_s > 0.0005) {
            paced_s = t;
            pace = speed * (1 + damage->drift * t / length_s) *
                   snagged(damage->snag, t, length_s, dice);
            for (size_t w = 0; w < 5; w++)
                pace *= 1 + wobbles[w].depth * sin(SIM_TAU * wobbles[w].hz * t + wobbles[w].phase);
            if (damage->spin_up_s > 0) /* written on slow tape, it plays back fast */
                pace /= 1 - 0.7 * exp(-t / damage->spin_up_s);
        }
        heard_s += (t - written_s) / pace;
        written_s = t;
        const double turn = SIM_TAU * wobbles[5].hz; /* too fast for the steps above */
        script->edges[i].seconds = heard_s + damage->squeal / turn * (1 + sin(turn * heard_s));
    }
}

enum {
    STEP_FRAMES = 16,
    STEP_PHASES = 256,
    STEP_POINTS = STEP_FRAMES * STEP_PHASES,
};

/* A sharp step at each edge, plus the ripple that turns it into a band-limited one. */
static void draw(sim_audio *audio, const sim_script *script)
{
    double rising[STEP_POINTS];
    double sum = 0;
    for (int i = 0; i < STEP_POINTS; i++) {
        double x = (i + 0.5) / STEP_PHASES - STEP_FRAMES / 2.0;
        rising[i] = sum;
        sum += sin(0.43 * SIM_TAU * x) / x * pow(cos(SIM_TAU * x / STEP_FRAMES / 2), 2);
    }
    float level = 0;
    size_t filled = 0;
    for (const sim_edge *edge = script->edges; edge < script->edges + script->count; edge++) {
        double at = edge->seconds * audio->rate_hz;
        size_t frame = (size_t)ceil(at);
        size_t phase = (size_t)(((double)frame - at) * STEP_PHASES);
        for (; filled < frame; filled++)
            audio->samples[filled] += level;
        for (size_t k = 0; k < STEP_FRAMES; k++) {
            double ripple = rising[k * STEP_PHASES + phase] / sum - (k >= STEP_FRAMES / 2);
            audio->samples[frame + k - STEP_FRAMES / 2] += (edge->level - level) * (float)ripple;
        }
        level = edge->level;
    }
}

typedef struct {
    double coupling_hz;  /* two capacitors' high-pass */
    double treble_hz;    /* the head's resonance, above which the response falls */
    double treble_q;     /* how much that rings */
    double spacing_hz;   /* tape off the head: a neper is lost at this frequency */
    double azimuth_hz;   /* a tilted gap: the first null */
    double all_pass_hz;  /* equalisers right the level, but not the phase */
    double tilt;         /* the power of frequency that a tone control leaves */
    double turn_degrees; /* recording through the coating's depth turns all phases alike */
} deck_model;

static const deck_model DECKS[] = {
    [SIM_DECK_HIFI] = {20, 13000, 0.8, 60000, 40000, 14000, 0, 10},
    [SIM_DECK_PORTABLE] = {140, 4300, 1.7, 14000, 20000, 9000, 0, 35},
    [SIM_DECK_ASKEW] = {50, 8000, 0.9, 20000, 5200, 12000, 0, 65},
    [SIM_DECK_DUBBED] = {90, 5500, 1.1, 6500, 14000, 3500, 0, 90},
    [SIM_DECK_MUFFLED] = {40, 3300, 0.6, 1900, 9000, 9000, 0, 15},
    [SIM_DECK_TINNY] = {300, 7000, 1.3, 25000, 20000, 12000, 0.7, 0},
    [SIM_DECK_BOOMY] = {30, 6500, 0.7, 9000, 16000, 12000, -0.7, 50},
};

static double complex deck_response(double hz, const void *context)
{
    const deck_model *d = context;
    double complex s = I * hz;
    double complex coupling = s / (s + d->coupling_hz) * s / (s + d->coupling_hz / 2);
    double complex head = 1 / (1 + s / (d->treble_hz * d->treble_q) - pow(hz / d->treble_hz, 2));
    double complex all_pass = (d->all_pass_hz - s) / (d->all_pass_hz + s);
    double gap = SIM_TAU / 2 * hz / d->azimuth_hz + 1e-9;
    return coupling * head * all_pass * sin(gap) / gap * cpow(1 + s / 400, d->tilt) *
           cexp(-hz / d->spacing_hz + I * SIM_TAU * d->turn_degrees / 360);
}

sim_audio sim_play(const sim_script *script, sim_deck deck, double tail_s, double rate_hz,
                   sim_dice dice)
{
    sim_audio audio = sim_silence(script->edges[script->count - 1].seconds + tail_s, rate_hz);
    draw(&audio, script);
    if (deck == SIM_DECK_ANY)
        deck = (sim_deck)(SIM_DECK_HIFI + sim_below(&dice, 4));
    if (deck != SIM_DECK_NONE) {
        deck_model model = DECKS[deck]; /* no two are alike */
        model.coupling_hz *= sim_between(&dice, 0.7, 1.3);
        model.treble_hz *= sim_between(&dice, 0.85, 1.15);
        model.spacing_hz *= sim_between(&dice, 0.85, 1.15);
        model.azimuth_hz *= sim_between(&dice, 0.9, 1.2);
        model.turn_degrees *= sim_between(&dice, 0.7, 1.3);
        sim_filter(&audio, deck_response, &model);
    }
    return audio;
}
