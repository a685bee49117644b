/* Improves a lock from a pass that was made with it. */
#ifndef HTTAPE_LEARN_H
#define HTTAPE_LEARN_H

#include "decode/signal/pass.h"

/* Learns from the samples between `from` and `to`. `rate` is 1 to forget what the lock knew of the
 * noise, and less to keep some. The pass is stale afterwards, apart from its beats. */
void ht_learn(ht_lock *lock, ht_pass *pass, int from, int to, float rate);

/* Only the speed, which is cheap. */
void ht_learn_timing(ht_lock *lock, const ht_pass *pass, int from, int to);

/* Adds the floor under all noise spectra: nothing is trusted to be much quieter than the signal. */
void ht_floor_noise(float *lags, float signal_power);

/* That floor, as a share of the signal's power. */
#define HT_NOISE_FLOOR 1e-3F

#endif
