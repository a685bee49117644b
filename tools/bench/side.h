/* Long recordings on disk, for timing whole commands. */
#ifndef HTTAPE_BENCH_SIDE_H
#define HTTAPE_BENCH_SIDE_H

#include "tools/bench/bench.h"

struct side_recipe {
    const char *name;
    double minutes;
    sim_signal signal;
    const char *damage; /* the name of a case; NULL gives `sound` instead of files */
    sim_sound sound;
    double rate_hz; /* 44100 */
    bool stereo;
};

enum {
    SIDE_MAX_FILES = 4096,
};

/* A 16-bit WAV file of about that length, which ends with a whole file. */
struct side {
    char path[4096];
    double seconds;
    size_t file_count;
    uint64_t hashes[SIDE_MAX_FILES];
};

struct side_result {
    struct usage usage;
    size_t right; /* files */
};

struct side *side_create(const struct bench *bench, const struct side_recipe *recipe);
void side_destroy(struct side *side);
/* Runs `httape decode`, or with `peer` that, into a file whose name ends in `ending`. */
struct side_result side_decode(const struct bench *bench, const struct side *side, bool peer,
                               const char *ending);

#endif
