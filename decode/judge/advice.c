#include "decode/judge/advice.h"

#include <math.h>
#include <stdio.h>

enum {
    MOST_DROPOUTS = 3,
    NEAR_BYTES = 24
};

static const float CLIPPED_PEAK = 0.5F;
static const float FAINT_PEAK = 0.01F;
static const double NOISY_DB = 18;
static const double AT_THE_EDGE_S = 1;

typedef struct {
    char text[32];
} clock_time;

static clock_time format_time(double seconds)
{
    clock_time time;
    const long tenths = lround(seconds * 10);
    snprintf(time.text, sizeof time.text, "%ld:%02ld.%ld", tenths / 600, tenths / 10 % 60,
             tenths % 10);
    return time;
}

static bool advise_level(ht_file *file, const ht_survey_point *heard)
{
    if (heard->traits.clipped > HT_CLIPPED_SHARE && heard->traits.peak > CLIPPED_PEAK &&
        !ht_file_add_advice(file, "clipped: record quieter"))
        return false;
    if (heard->traits.peak < FAINT_PEAK && !ht_file_add_advice(file, "very faint (%.0f dB): record louder",
                                                        20 * log10(heard->traits.peak + 1e-9)))
        return false;
    const double signal_db = ht_survey_signal_db(heard);
    return signal_db >= NOISY_DB - 0.5 ||
           ht_file_add_advice(file,
                              "noisy (%.0f dB, where %.0f would do): clean the head, set the "
                              "azimuth for the brightest sound, or play it again and use --takes",
                              signal_db, NOISY_DB);
}

/* In heavy noise doubtful bytes are everywhere, and only missing ones point to a place. */
static bool advise_dropouts(ht_file *file, bool noisy)
{
    int told = 0;
    size_t next = file->fragment ? NEAR_BYTES : 0;
    for (size_t i = 0; i < file->total && told < MOST_DROPOUTS; i++) {
        const ht_byte_state state = file->marks[i].state;
        if (state != HT_BYTE_MISSING && (noisy || state != HT_BYTE_DOUBTFUL))
            continue;
        if (i >= next) {
            told++;
            if (!ht_file_add_advice(file, "dropout at %s: play it again and use --takes",
                                    format_time(file->marks[i].seconds).text))
                return false;
        }
        next = i + NEAR_BYTES;
    }
    return true;
}

static bool advise_edges(ht_file *file, const ht_survey *survey, bool complete)
{
    const bool at_start = file->from_s < survey->points->seconds + AT_THE_EDGE_S;
    const bool at_end =
        file->to_s > survey->points[survey->count - 1].seconds + survey->step_s - AT_THE_EDGE_S;
    if (file->fragment &&
        !ht_file_add_advice(
            file,
            at_start ? "the recording begins inside this file (%s): start it earlier"
                     : "its start, before %s, is erased or recorded over: look for a second copy",
            format_time(file->from_s).text))
        return false;
    return complete ||
           ht_file_add_advice(file,
                              at_end ? "the recording ends inside this file (%s): record for longer"
                                     : "the signal stops at %s: play it again and use --takes, or "
                                       "look for a second copy",
                              format_time(file->to_s).text);
}

/* Otherwise the signal was good enough, and its level and noise are not to blame. */
static bool has_doubtful_bytes(const ht_file *file)
{
    for (size_t i = 0; i < file->total; i++) {
        if (file->marks[i].state == HT_BYTE_DOUBTFUL)
            return true;
    }
    return false;
}

bool ht_advise(ht_file *file, const ht_survey *survey, bool complete)
{
    if (ht_status_is_sound(ht_file_status(file)) || file->total == 0)
        return true;
    const ht_survey_point heard = ht_survey_between(survey, file->marks[0].seconds, file->to_s);
    if ((has_doubtful_bytes(file) && !advise_level(file, &heard)) ||
        !advise_edges(file, survey, complete) ||
        !advise_dropouts(file, ht_survey_signal_db(&heard) < NOISY_DB))
        return false;
    return file->advice_count > 0 ||
           ht_file_add_advice(file, "the signal is good, so the tape was spliced or the file was "
                                    "saved this way: look for a second copy");
}
