/* Runs a block of audio through all channels, on threads where there are any to spare. */
#ifndef HTTAPE_WORKERS_H
#define HTTAPE_WORKERS_H

#include "decode/channel.h"

typedef struct ht_workers ht_workers;

/* Channel i hears samples[i], samples[i + stride] and so on. No frames end the recording. */
typedef struct {
    const float *samples;
    size_t stride, frames;
} ht_block;

/* `threads` counts the caller's; 0 picks a number. Returns NULL when memory runs out. */
ht_workers *ht_workers_create(ht_channel *channels, unsigned channel_count, unsigned threads,
                              const ht_tuning *tuning);
void ht_workers_destroy(ht_workers *workers);

/* Between these two the caller is free to read the next block, but must leave the channels alone.
 */
void ht_workers_start(ht_workers *workers, ht_block block);
void ht_workers_wait(ht_workers *workers);

#endif
