/* A sound card that runs dry plays its last buffer again, or puts in silence. In a recording with
 * any noise, nothing else makes samples that are exactly equal. */
#ifndef HTTAPE_RESTORE_BUFFERS_H
#define HTTAPE_RESTORE_BUFFERS_H

#include "decode/restore/mends.h"

#include <stdint.h>

/* So much must be at hand before and after the samples that are searched. */
#define HT_BUFFERS_BEHIND_S 0.3
#define HT_BUFFERS_AHEAD_S 0.55

enum {
    HT_BUFFER_SLOTS = 8192
};

typedef struct {
    double rate_hz;
    int step;               /* between the keys that are stored; those sought lie one further */
    int64_t stored, sought; /* the next of each */
    int64_t exact_until;    /* the signal has proved free of noise, which holds for a while */
    int64_t last_exact;     /* where it last seemed so */
    uint32_t slots[HT_BUFFER_SLOTS];
} ht_buffer_watch;

/* samples[0] has the position `first`. */
typedef struct {
    float *samples;
    int64_t first;
    int count;
} ht_raw;

typedef struct {
    int at, count; /* in the samples; a count of 0 if there is none */
    ht_mend_kind kind;
} ht_surplus;

/* `watch` must be zeroed. */
void ht_buffer_watch_init(ht_buffer_watch *watch, double rate_hz);

/* Searches on up to the index `to`. The caller takes out what it returns. */
ht_surplus ht_find_surplus(ht_buffer_watch *watch, const ht_raw *raw, int to);

#endif
