/* Reading an input of any type into a tape. */
#ifndef HTTAPE_TOOLS_SOURCE_H
#define HTTAPE_TOOLS_SOURCE_H

#include "tools/base/outcome.h"
#include "tools/input/options.h"

/* Start it zeroed, but for the wishes. */
struct source {
    /* Wishes. */
    bool needs_replay;       /* audio from a pipe is copied to a scratch file */
    const char *keep_folder; /* audio from a pipe is kept in this folder */
    void (*on_bits)(void *context, double seconds, const char *bits);
    void (*on_progress)(void *context, double fraction); /* in place of the bar */
    void *context;

    /* Results. */
    const char *label; /* for messages */
    ht_tape *tape;
    ht_decoder *decoder; /* NULL unless it was audio */
    unsigned takes;
    char **audio_paths; /* of each take, for reading it again; NULL for a pipe without a copy */
    bool live;          /* it was audio from a pipe */
    bool incomplete;    /* listening ended early */
    ht_buffer bytes;    /* of an input that was no audio */
    ht_format format;   /* of those bytes */
    char **converted;   /* for each take: the temporary WAV that ffmpeg made of it, if any */
    /* In place of the decoder, when a folder is mended: what was written of the recording before.
     */
    char *json_end, *report_takes, *report_clips;
    char **scratch; /* for each take: the temporary file that `audio_paths` names, if any */
};

/* Reads one input, or several takes of one tape. Returns false if the command cannot go on, having
 * said why or left that to main. What is no tape at all gives an empty one. Free `source` in either
 * case. */
bool source_read(struct source *source, const char *const *paths, size_t count,
                 const struct options *options);
/* Where a take can be read again; NULL if nowhere. */
const char *source_replay_path(const struct source *source, size_t take);
void source_free(struct source *source);

bool has_lost_pulses(const struct source *source); /* that gave no file */
/* Sound if files were found, all are sound, and no pulses were left unread. */
enum outcome source_outcome(const struct source *source);

/* The options for reading, listing or writing, with warnings printed under `label`. */
ht_format_options format_options(const struct options *options, const char *label);

bool is_image(ht_format format); /* of a tape, so that it tells its machine */
bool is_text(ht_format format);

#endif
