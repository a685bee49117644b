/* One transfer of a tape: listening to it, and what is kept of it afterwards. */
#ifndef HTTAPE_TAKE_H
#define HTTAPE_TAKE_H

#include "decode/audio/limits.h"
#include "decode/cells/copy.h"
#include "decode/decode.h"
#include "decode/signal/survey.h"
#include "decode/tuning.h"

typedef struct {
    ht_stretch stretch;
    const char *computer; /* NULL unless it is another's */
} ht_noted;

typedef struct {
    uint8_t index;
    const ht_tuning *tuning;
    double rate_hz;
    ht_survey surveys[HT_MAX_CHANNELS]; /* by channel; empty for those not listened to */
    ht_noted *stretches;
    size_t stretch_count;
} ht_take;

/* Hears the audio to its end and appends what it finds to `copies`, also on failure. */
ht_result ht_take_listen(ht_take *take, ht_audio *audio, const ht_decode_options *options,
                         ht_copies *copies, ht_error *error);

/* Adds what only the take knows to a file that was judged from one of its copies. Takes over the
 * file, and returns NULL for NULL and when memory runs out. */
ht_file *ht_take_complete_file(const ht_take *take, const ht_copy *copy, ht_file *file);

/* The best channel's figures at one point of the surveys. Returns false past the last. */
bool ht_take_reading(const ht_take *take, size_t index, ht_reading *reading);
bool ht_take_fitted(const ht_take *take, size_t index, ht_fitted *fitted);

void ht_take_correct_speeds(ht_take *take, const ht_copies *copies);

void ht_take_free(ht_take *take);

#endif
