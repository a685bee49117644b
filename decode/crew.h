/* Runs a block of audio through all channels, on threads where there are any to spare. */
#ifndef HTTAPE_CREW_H
#define HTTAPE_CREW_H

#include "decode/channel.h"

typedef struct ht_crew ht_crew;

/* Channel i hears samples[i], samples[i + stride] and so on. No frames end the recording. */
typedef struct {
    const float *samples;
    size_t stride, frames;
} ht_block;

/* `threads` counts the caller's; 0 picks a number. Returns NULL when memory runs out. */
ht_crew *ht_crew_create(ht_channel *channels, unsigned channel_count, unsigned threads);
void ht_crew_destroy(ht_crew *crew);

/* Between these two the caller is free to read the next block, but must leave the channels alone.
 */
void ht_crew_start(ht_crew *crew, ht_block block);
void ht_crew_wait(ht_crew *crew);

#endif
