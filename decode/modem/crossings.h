/* A two-level signal seen blindly: the times between its zero crossings, after undoing each of a
 * few kinds of deck. Modems guess their speed from them, and other computers are known by them. */
#ifndef HTTAPE_MODEM_CROSSINGS_H
#define HTTAPE_MODEM_CROSSINGS_H

#include "decode/modem/modem.h"

enum {
    HT_CROSSING_SAMPLES = 2048,
    HT_HALVES_MAX = 512,
    HT_TILTS = 3,
    HT_TURNS = 4,
    HT_VIEWS_MAX = 2 * HT_TILTS * HT_TURNS,
    HT_LENGTH_STEPS = 12, /* to an octave */
    HT_LENGTH_BINS = 7 * HT_LENGTH_STEPS,
};

/* The signal as if one kind of deck had made it. */
typedef struct {
    float tilt, turn; /* the power of frequency, and the phase in radians, that it undoes */
    bool notched;     /* a steady tone is taken out as well */
    float level;      /* the mean size of what is left */
    /* The share of the time that half cycles of each length take, from 1 sample up. */
    float shares[HT_LENGTH_BINS];
    float unlike[2]; /* how far the halves of a cycle differ, if it starts high and if low */
    float halves[HT_HALVES_MAX]; /* the first of them, in samples */
    int half_count;
    bool starts_high;
} ht_view;

typedef struct ht_crossings {
    int count; /* of views; 0 until they are made */
    ht_view views[HT_VIEWS_MAX];
    float noise_lags[2][HT_TAPS]; /* without and with the tone */
} ht_crossings;

/* Fills probe->crossings, if that has not been done. The probe's transform must have
 * HT_CROSSING_SAMPLES points. */
void ht_crossings_find(ht_probe *probe);

/* The share of the time that half cycles within a tenth of `samples` take. */
float ht_view_share(const ht_view *view, float samples);
/* The response of the deck that the view undoes. */
void ht_view_response(const ht_view *view, const ht_fft *fft, float sign, float *response);

#endif
