/* Finds the samples in an uncompressed WAV or RF64 file, whatever its header claims about their
 * length. A recorder fills the length in last, so it is wrong after a crash and in a pipe. */
#ifndef HTTAPE_AUDIO_WAVE_H
#define HTTAPE_AUDIO_WAVE_H

#include "decode/audio/source.h"

typedef struct {
    uint32_t rate_hz;
    unsigned channels;
    int encoding;       /* libsndfile's SF_FORMAT_ subtype */
    int64_t start, end; /* in bytes */
} ht_wave_layout;

/* Returns false for any other file. */
bool ht_wave_find(ht_source *source, ht_wave_layout *layout);

#endif
