/* Improves an estimate from a pass that was made with it. */
#ifndef HTTAPE_MODEL_ADAPT_H
#define HTTAPE_MODEL_ADAPT_H

#include "decode/modem/modem.h"

enum {
    HT_LESSON_MAX = 8192
};

/* Learns from the samples between `from` and `to`; `rate` is 1 to forget what was known of the
 * noise, and less to keep some. Returns the nats that it takes to describe those samples with what
 * was learned. Any two estimates compare by that, whatever their modems. Of the pass, only the path
 * stays valid. */
float ht_adapt(ht_estimate *estimate, ht_pass *pass, int from, int to, float rate);
/* Only the timing, which is cheap. */
void ht_adapt_timing(ht_estimate *estimate, const ht_pass *pass, int from, int to);

/* The same nats with the pass's estimate as it is. Of the pass, only the path stays valid. */
float ht_cost(ht_pass *pass, int from, int to);
/* The part of them that the cells take. */
float ht_cost_of_cells(ht_pass *pass, int from, int to);
/* The same nats for coloured noise, which is what anything but a tape signal is taken for. */
float ht_cost_as_noise(ht_pass *pass, const float *samples, int count);

/* Takes every cell on the path for heard, at its own amplitude. */
void ht_believe_path(ht_pass *pass);

/* The same at the level of the cells around, so that no interference goes into the levels. */
void ht_steady_path(ht_pass *pass);

/* Adds `factor` times the signal that the path's cells make in the samples. */
void ht_add_heard(ht_pass *pass, const ht_estimate *estimate, float factor, float *signal);
/* The edges of a square signal follow an echo, and so would hide it from a regression. */
void ht_steady_clock(ht_pass *pass);

/* A slow 1500-baud tape fits much like a PRIMO's, and the reverse. What tells them apart is how
 * long a 1 is against a 0. */
bool ht_favours_sibling(const ht_estimate *estimate);
void ht_take_sibling(ht_estimate *estimate);

#endif
