/* The noise curves, as measured and as drawn. */
#ifndef HTTAPE_BENCH_NOISE_H
#define HTTAPE_BENCH_NOISE_H

#include "tools/bench/bench.h"

enum {
    NOISE_POINTS = 11,
};

struct noise_curve {
    sim_signal signal;
    double db[NOISE_POINTS];                       /* the signal's own E/N0, rising */
    double ours[NOISE_POINTS], peer[NOISE_POINTS]; /* the share of files rescued */
};

bool noise_plot(const char *path, const struct noise_curve *curves, size_t count, bool with_peer);

#endif
