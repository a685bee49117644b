/* The benchmark. Each section prints Markdown tables, and returns whether its targets were met. */
#ifndef HTTAPE_BENCH_H
#define HTTAPE_BENCH_H

#include "tests/simulator/simulator.h"

struct bench {
    const char *httape;  /* the command under test */
    const char *peer;    /* a shell command with {input} and {output} in it, or NULL */
    const char *scratch; /* a folder that is there for this run only */
    const char *plot;    /* where the noise curve is drawn */
    const char *only;    /* a regular expression on the names of cases and tapes */
    const char *signal;  /* the name of the only signal to try, or NULL */
    unsigned trials;     /* for a cell of the rescue table; other sections take a multiple */
    uint64_t seed;
    double length; /* scales the long recordings; 1 */
};

bool bench_rescue(const struct bench *bench);
bool bench_mixtures(const struct bench *bench);
bool bench_noise(const struct bench *bench);
bool bench_calibration(const struct bench *bench);
bool bench_guesses(const struct bench *bench);
bool bench_advice(const struct bench *bench);
bool bench_tuning(const struct bench *bench);
bool bench_speed(const struct bench *bench);
bool bench_memory(const struct bench *bench);
bool bench_emulator(const struct bench *bench);

bool bench_wants(const struct bench *bench, const char *name);
bool bench_wants_signal(const struct bench *bench, sim_signal signal);

/* ---- run.c ---- */

struct usage {
    int status; /* the exit status; -1 after a crash or a timeout */
    double cpu_s, wall_s, peak_mib;
};

double bench_cpu_s(void); /* of this process so far */
/* Runs a shell command, silently, with {input} and {output} standing for the two paths. */
struct usage bench_run(const char *command, const char *input, const char *output,
                       unsigned timeout_s);
/* The files of the image that a command wrote; none if it cannot be read. Deletes the image. */
ht_tape *bench_take_image(const char *path);
/* Calls `job` for each index under `count`, on every core. */
void bench_parallel(unsigned count, void (*job)(void *context, unsigned index), void *context);

/* ---- score.c ---- */

struct score {
    sim_tally ours, peer;
};

struct score bench_score(const struct bench *bench, sim_signal signal, const sim_damage *damage,
                         unsigned trials);
unsigned bench_rescued(sim_tally tally);
void bench_add(sim_tally *sum, sim_tally tally);

#endif
