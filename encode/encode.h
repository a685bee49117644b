/* libhttape: from a tape to audio, and proof that the audio loads.
 *
 *     ht_master_create(tape, NULL, &master, &error);
 *     ht_master_verify(master, NULL, NULL, verdicts, &error);   one verdict for each file
 *     ht_master_write(master, fd, "wav", &error);
 *
 * Each file is written in the signal of its own machine. The emulated machine hears samples and
 * nothing else; its input circuit is a model that has not been compared with real hardware.
 */
#ifndef HTTAPE_ENCODE_H
#define HTTAPE_ENCODE_H

#include "formats.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Mastering ---- */

typedef struct ht_master ht_master;

typedef enum {
    HT_PULSES_ROM,  /* the ROM's own waveform and timing */
    HT_PULSES_WIDE, /* what loads over the widest range of level and speed; 500 baud only */
} ht_pulses;

typedef struct {
    unsigned rate_hz; /* 8000 to 192000; the default is 44100 */
    double level;     /* the peak, up to 1 for full scale; the default is 0.8 */
    bool invert;
    ht_pulses pulses;
    double leader_s; /* the default is the machine's full leader */
    double gap_s;    /* silence between files; negative for none */
    unsigned copies; /* of the whole tape, one after the other */
    double tone_s;   /* a steady tone for setting the level, before the first file */
    void *reserved[8];
} ht_master_options;

/* `tape` must outlive the master. Samples are made as they are read, so memory stays small. */
HT_API ht_result ht_master_create(const ht_tape *tape, const ht_master_options *options,
                                  ht_master **master, ht_error *error);
HT_API void ht_master_destroy(ht_master *master);

HT_API unsigned ht_master_rate_hz(const ht_master *master);
HT_API int64_t ht_master_frames(const ht_master *master);
/* Where the first copy of a file lies, leader included. Returns false past the last file. */
HT_API bool ht_master_span(const ht_master *master, size_t index, double *from_s, double *to_s);

/* Makes mono samples from `frame` on, and returns how many: fewer only at the end. Reading in order
 * is fastest. */
HT_API size_t ht_master_read(ht_master *master, int64_t frame, float *samples, size_t frames);

/* `format` is an extension without its dot, in any case: "wav", "flac", "aiff", "ogg", "mp3" or
 * another of libsndfile's, "cpt" for an xtrs pulse file, or "tzx" for tape players. */
HT_API bool ht_master_can_write(const char *format);
/* Writes the whole master to `fd`, which may be a pipe, and leaves it open. */
HT_API ht_result ht_master_write(ht_master *master, int fd, const char *format, ht_error *error);

/* Appends one line, without its end, that tells the owner what to type to load `file`. */
HT_API ht_result ht_load_instructions(const ht_file *file, ht_buffer *text, ht_error *error);

/* ---- Verifying ---- */

/* Mono audio that can be wound to any place. `read` gives `*got` = 0 only at the end. */
typedef struct {
    ht_result (*read)(void *context, int64_t frame, float *samples, size_t frames, size_t *got,
                      ht_error *error);
    void *context;
    double rate_hz;
} ht_player;

typedef struct {
    ht_machine machine; /* whose timing the built-in loader has; the default is the file's own */
    ht_bytes rom;       /* a real ROM to boot instead */
    unsigned ram_kib;   /* 4, 16, 32, 48 or 64; the default is all that the machine can use */
    bool unnamed;       /* type CLOAD, which asks less of a tape than the default CLOAD"N" */
    bool margins;       /* search for them; this takes some 25 loads */
    double gain_db;     /* play louder than recorded */
    double speed;       /* play faster than recorded; the default is 1 */
    double run_s;       /* with `rom`: start the program and let it run for so long */
    ht_charset charset; /* of the screen */
    ht_buffer *screen;  /* if given, gets the screen at the end appended, as UTF-8 lines */
    void *reserved[8];
} ht_verify_options;

typedef enum {
    HT_LOAD_UNCHECKED, /* this machine or kind of file cannot be emulated */
    HT_LOAD_OK,        /* the load ended, and memory holds the file */
    HT_LOAD_HANGS,     /* the machine was still waiting when the file had passed */
    HT_LOAD_WRONG,     /* the load ended in an error, or memory differs from the file */
    HT_LOAD_TOO_BIG,
} ht_load;

typedef struct {
    ht_load load;
    char reason[256]; /* UTF-8: what went wrong and where; empty for HT_LOAD_OK */
    double seconds;   /* in the audio: where the load ended, or first went wrong */
    /* With `margins`, for a file that loads: the range of gain and of speed in which it does. */
    double min_gain_db, max_gain_db;
    double min_speed, max_speed;
    void *reserved[8];
} ht_verdict;

HT_API bool ht_machine_is_emulated(ht_machine machine);

/* Types the command that loads `file`, plays the audio from `from_s` to `to_s`, and compares memory
 * with `file`. A load that fails is a verdict; a wrong ROM gives HT_ERROR_INPUT. */
HT_API ht_result ht_verify(const ht_file *file, const ht_player *player, double from_s, double to_s,
                           const ht_verify_options *options, ht_verdict *verdict, ht_error *error);

/* Loads the files one after the other as the tape rolls on, and fills in a verdict for each.
 * `written` is the audio as read back after a lossy format, or NULL for the master's own. */
HT_API ht_result ht_master_verify(ht_master *master, const ht_player *written,
                                  const ht_verify_options *options, ht_verdict *verdicts,
                                  ht_error *error);

#ifdef __cplusplus
}
#endif
#endif
