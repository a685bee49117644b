/* The public face of audio input: choosing a reader, the limits, and samples in memory. */
#include "decode/audio/identify.h"
#include "decode/audio/limits.h"
#include "decode/audio/reader.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double SHORTEST_FILE_S = 0.5; /* with its leader */

static ht_result check_length(const ht_audio *audio, int64_t frames, ht_error *error)
{
    if ((double)frames > audio->rate_hz * HT_MAX_HOURS * 3600)
        return ht_fail(error, HT_ERROR_LIMIT, "the recording is longer than the limit of %d hours",
                       HT_MAX_HOURS);
    return HT_OK;
}

static ht_result check_limits(const ht_audio *audio, ht_error *error)
{
    if (!(audio->rate_hz >= HT_MIN_RATE_HZ && audio->rate_hz <= HT_MAX_RATE_HZ))
        return ht_fail(error, HT_ERROR_LIMIT, "the sample rate is %.0f Hz; it must be %d to %d Hz",
                       audio->rate_hz, HT_MIN_RATE_HZ, HT_MAX_RATE_HZ);
    if (audio->channels < 1 || audio->channels > HT_MAX_CHANNELS)
        return ht_fail(error, HT_ERROR_LIMIT, "there are %u channels; there must be 1 to %d",
                       audio->channels, HT_MAX_CHANNELS);
    return check_length(audio, audio->frames, error);
}

/* Ends the making of `made`, which `result` is the outcome of so far. */
static ht_result hand_over(ht_audio *made, ht_result result, ht_audio **audio, ht_error *error)
{
    if (result == HT_OK)
        result = check_limits(made, error);
    if (result != HT_OK)
        ht_audio_destroy(made);
    *audio = result == HT_OK ? made : NULL;
    return result;
}

static ht_result open_sound(ht_audio *audio, ht_sound_type type, const char *path, ht_error *error)
{
    char cause[180];
    ht_error detail;
    if (type.foreign) {
        (void)snprintf(cause, sizeof cause, "%s files cannot be read directly", type.name);
        return ht_fail_with_ffmpeg_line(error, cause, path);
    }
    ht_result result = ht_parts_open(audio, (int64_t)type.start, &detail);
    if (result != HT_ERROR_INPUT)
        return result == HT_OK ? HT_OK : ht_fail(error, result, "%s", detail.message);
    (void)snprintf(cause, sizeof cause, "this %s file cannot be read (%.120s)", type.name,
                   detail.message);
    return ht_fail_with_ffmpeg_line(error, cause, path);
}

static ht_result open_reader(ht_audio *audio, const char *path, ht_error *error)
{
    ht_result result = ht_source_open(&audio->source, path, error);
    if (result != HT_OK)
        return result;
    ht_bytes head = {audio->source.head, audio->source.head_size};
    ht_sound_type type = ht_sound_identify(head, path);
    if (type.name)
        return open_sound(audio, type, path, error);
    if (ht_pulse_file_recognise(head))
        return ht_pulse_file_open(audio, error);
    if (!ht_source_unread(&audio->source))
        return ht_fail(error, HT_ERROR_IO,
                       "this is not audio, and on this system only audio can be piped in; "
                       "name the file");
    return ht_fail(error, HT_ERROR_UNKNOWN, "this is not audio of any known type");
}

ht_result ht_audio_open(const char *path, ht_audio **audio, ht_error *error)
{
    ht_audio *made = calloc(1, sizeof *made);
    *audio = NULL;
    if (!made)
        return ht_fail_memory(error);
    return hand_over(made, open_reader(made, path, error), audio, error);
}

static ht_result memory_read(ht_audio *audio, float *samples, size_t frames, size_t *got,
                             ht_error *error)
{
    (void)error;
    const float *all = audio->state;
    size_t left = (size_t)(audio->frames - audio->position);
    *got = frames < left ? frames : left;
    if (*got > 0)
        memcpy(samples, all + audio->position * audio->channels,
               *got * audio->channels * sizeof *samples);
    ht_samples_scrub(samples, *got * audio->channels, 1);
    return HT_OK;
}

ht_result ht_audio_wrap(const float *samples, size_t frames, unsigned channels, double rate_hz,
                        ht_audio **audio, ht_error *error)
{
    static const ht_reader READER = {.read = memory_read};
    *audio = NULL;
    if (!samples && frames > 0)
        return ht_fail(error, HT_ERROR_ARGUMENT, "no samples were given");
    ht_audio *made = calloc(1, sizeof *made);
    if (!made)
        return ht_fail_memory(error);
    made->reader = &READER;
    made->state = (void *)samples;
    made->rate_hz = rate_hz;
    made->channels = channels;
    made->frames = (int64_t)frames < 0 ? INT64_MAX : (int64_t)frames;
    return hand_over(made, HT_OK, audio, error);
}

void ht_audio_destroy(ht_audio *audio)
{
    if (!audio)
        return;
    if (audio->reader && audio->reader->destroy)
        audio->reader->destroy(audio->state);
    ht_source_close(&audio->source);
    free(audio);
}

double ht_audio_rate_hz(const ht_audio *audio)
{
    return audio->rate_hz;
}

unsigned ht_audio_channels(const ht_audio *audio)
{
    return audio->channels;
}

int64_t ht_audio_frames(const ht_audio *audio)
{
    return audio->frames;
}

ht_result ht_audio_check_skips(const ht_audio *audio, ht_error *error)
{
    const double lost_s = (double)audio->skipped / audio->rate_hz,
                 from_s = (double)audio->first_skipped / audio->rate_hz;
    if (lost_s < SHORTEST_FILE_S)
        return HT_OK;
    return ht_fail(
        error, HT_ERROR_INPUT,
        "bad bytes took %.1f s of the audio from %.0f:%04.1f on, which may have held a file",
        lost_s, floor(from_s / 60), fmod(from_s, 60));
}

ht_result ht_audio_read(ht_audio *audio, float *samples, size_t frames, size_t *got,
                        ht_error *error)
{
    *got = 0;
    if (frames == 0)
        return ht_fail(error, HT_ERROR_ARGUMENT, "at least one frame must be read");
    ht_result result = check_length(audio, audio->position, error);
    if (result == HT_OK)
        result = audio->reader->read(audio, samples, frames, got, error);
    audio->position += (int64_t)*got;
    return result == HT_OK && *got == 0 ? ht_audio_check_skips(audio, error) : result;
}

ht_result ht_audio_seek(ht_audio *audio, int64_t frame, ht_error *error)
{
    if (audio->live)
        return ht_fail(error, HT_ERROR_IO, "a pipe cannot be read twice");
    if (frame < 0 || (audio->frames >= 0 && frame > audio->frames))
        return ht_fail(error, HT_ERROR_ARGUMENT, "sample %lld is outside the recording",
                       (long long)frame);
    if (audio->reader->seek && !audio->reader->seek(audio, frame))
        return ht_fail(error, HT_ERROR_IO, "cannot go to sample %lld", (long long)frame);
    audio->position = frame;
    return HT_OK;
}
