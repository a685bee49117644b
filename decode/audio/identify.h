/* Tells audio from everything else by its first bytes.
 *
 * libsndfile is not asked, as it guesses from as few as 11 bits: it takes tokenised BASIC (FF Ex)
 * for MPEG and a load module (01 04) for a sampler's file. */
#ifndef HTTAPE_AUDIO_IDENTIFY_H
#define HTTAPE_AUDIO_IDENTIFY_H

#include "formats/model.h"

typedef struct {
    const char *name; /* NULL if it is no audio */
    bool foreign;     /* libsndfile has no reader for it */
    size_t start;     /* where the sound begins, after any junk */
} ht_sound_type;

/* The name counts only for the few types that have no signature. */
ht_sound_type ht_sound_identify(ht_bytes head, const char *path);

/* Fails with `cause`, followed by the ffmpeg command that makes a readable file of `path`. */
ht_result ht_fail_with_ffmpeg_line(ht_error *error, const char *cause, const char *path);

#endif
