/* libhttape: from audio to a tape.
 *
 *     ht_decoder *decoder = ht_decoder_create(NULL);
 *     ht_audio_open(path, &audio, &error);
 *     ht_decoder_listen(decoder, audio, &error);   once for each transfer of the tape
 *     ht_decoder_finish(decoder, tape, &error);    merges, repairs and judges
 *
 * Speed, polarity, level, channel and machine are found from the signal.
 */
#ifndef HTTAPE_DECODE_H
#define HTTAPE_DECODE_H

#include "formats.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Audio in ---- */

typedef struct ht_audio ht_audio;

/* Opens whatever libsndfile reads, or an xtrs pulse file; "-" is standard input. What is no audio
 * gives HT_ERROR_UNKNOWN. */
HT_API ht_result ht_audio_open(const char *path, ht_audio **audio, ht_error *error);
/* Audio that is already in memory, channels interleaved. `samples` must outlive it. */
HT_API ht_result ht_audio_wrap(const float *samples, size_t frames, unsigned channels,
                               double rate_hz, ht_audio **audio, ht_error *error);
HT_API void ht_audio_destroy(ht_audio *audio);

HT_API double ht_audio_rate_hz(const ht_audio *audio);
HT_API unsigned ht_audio_channels(const ht_audio *audio);
HT_API int64_t ht_audio_frames(const ht_audio *audio); /* -1 if unknown */

/* Reads interleaved, finite samples, with full scale at 1. `*got` is 0 only at the end. */
HT_API ht_result ht_audio_read(ht_audio *audio, float *samples, size_t frames, size_t *got,
                               ht_error *error);
HT_API ht_result ht_audio_seek(ht_audio *audio, int64_t frame, ht_error *error); /* not in a pipe */

/* ---- The decoder ---- */

typedef struct ht_decoder ht_decoder;

typedef struct {
    ht_machine machine;  /* listen for this machine only */
    unsigned channel;    /* from 1; 0 uses them all */
    unsigned threads;    /* 0 picks a number; the result is the same with any */
    double from_s, to_s; /* to_s = 0 is the end */
    void *context;       /* for the callbacks, which run on the caller's thread */
    /* Returning false ends the listening early; what was heard is kept. */
    bool (*on_progress)(void *context, double seconds);
    /* A file has just ended. A later copy may still mend it. It is valid only during the call. */
    void (*on_file)(void *context, const ht_file *file);
    /* A stretch of pulses as raw bits, leader or not: a string of '0' and '1'. */
    void (*on_bits)(void *context, double seconds, const char *bits);
    void *reserved[8];
} ht_decode_options;

HT_API ht_decoder *ht_decoder_create(const ht_decode_options *options);
HT_API void ht_decoder_destroy(ht_decoder *decoder);

/* Hears one transfer to its end. Each further call is another take of the same tape. After a
 * failure, what was heard until then can still be finished. */
HT_API ht_result ht_decoder_listen(ht_decoder *decoder, ht_audio *audio, ht_error *error);
/* Appends the files to `tape`. Call it once. */
HT_API ht_result ht_decoder_finish(ht_decoder *decoder, ht_tape *tape, ht_error *error);

/* All of that in one call, or ht_tape_read if the file is no audio. Either options may be NULL.
 * After a failure in a recording, `tape` still has what was heard until then. */
HT_API ht_result ht_tape_open(ht_tape *tape, const char *path, const ht_format_options *format,
                              const ht_decode_options *decode, ht_error *error);

/* ---- Mending ----
 *
 * Each of these judges the file again, by its checksums, its links and the signal, and puts a new
 * ht_file in its place. What speaks against an edit becomes a fault; it is no failure. */

/* Sets one byte by hand. The value that it has already vouches for it. */
HT_API ht_result ht_tape_fix(ht_tape *tape, size_t index, size_t offset, uint8_t value,
                             ht_error *error);
/* Takes what was edited in the file's listing or dump, as ht_tape_write gave it. */
HT_API ht_result ht_tape_mend(ht_tape *tape, size_t index, ht_bytes text,
                              const ht_format_options *options, ht_error *error);
/* Takes over what was set by hand in another reading of the same file, or else what a sound copy
 * has where this one is open. HT_ERROR_ARGUMENT if `other` is neither. */
HT_API ht_result ht_tape_borrow(ht_tape *tape, size_t index, const ht_file *other, ht_error *error);

/* ---- What the recording was like; valid after ht_decoder_finish ---- */

typedef struct {
    double seconds;
    double level_db;  /* peak, against full scale */
    double speed;     /* 1 is the machine's own; 0 where there are no pulses */
    double signal_db; /* one pulse's energy over the noise density; 0 where there are no pulses */
} ht_reading;

/* Sound that gave no file: speech, music, or pulses that could not be framed. */
typedef struct {
    double from_s, to_s;
    bool pulses; /* it is a computer's signal, so something was lost */
} ht_stretch;

/* What the receiver fitted around one reading. Later releases may give `reserved` a meaning. */
typedef struct {
    double slowest, fastest;     /* the speed over a few cells; 0 where there are no pulses */
    double gain_db, faintest_db; /* the pulses' mean level and their least, against full scale */
    double echo, other; /* the energy of an echo and of a second signal that were taken out */
    unsigned buffers, transients; /* repeated or silent buffers, and clicks, that were taken out */
    double reserved[8];
} ht_fitted;

/* In order of time, readings about three a second. Each returns false past the last one. */
HT_API bool ht_decoder_reading(const ht_decoder *decoder, unsigned take, size_t index,
                               ht_reading *reading);
HT_API bool ht_decoder_stretch(const ht_decoder *decoder, unsigned take, size_t index,
                               ht_stretch *stretch);
HT_API bool ht_decoder_fitted(const ht_decoder *decoder, unsigned take, size_t index,
                              ht_fitted *fitted);
/* The computer that wrote a stretch, such as "ZX Spectrum", if it is none of ours; or NULL. */
HT_API const char *ht_decoder_stretch_computer(const ht_decoder *decoder, unsigned take,
                                               size_t index);

#ifdef __cplusplus
}
#endif
#endif
