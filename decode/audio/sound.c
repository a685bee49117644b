/* Sampled sound, decoded by libsndfile from a window of the source. For plain WAV the window is
 * just the samples, which takes the header's length out of play and lets a pipe be read live. */
#include "decode/audio/limits.h"
#include "decode/audio/reader.h"
#include "decode/audio/wave.h"

#include <math.h>
#include <pthread.h>
#include <sndfile.h>
#include <stdlib.h>

enum {
    BLOCK_SAMPLES = 16384,
    GAIN_PROBES = 32,
    LIVE_READS_PER_S = 10,
};

typedef struct {
    SNDFILE *file;
    ht_source *source;
    int64_t start, end; /* the window */
    int encoding;
    float gain;
    int failure; /* libsndfile's, kept until the samples before it have been handed over */
    union {
        int16_t words[BLOCK_SAMPLES];
        float samples[BLOCK_SAMPLES];
    } block;
} sound;

static sf_count_t window_size(void *state)
{
    const sound *s = state;
    return s->source->seekable ? s->end - s->start : INT64_MAX / 2;
}

static sf_count_t window_tell(void *state)
{
    const sound *s = state;
    return s->source->position - s->start;
}

static sf_count_t window_seek(sf_count_t offset, int whence, void *state)
{
    sound *s = state;
    sf_count_t size = window_size(s);
    sf_count_t base = whence == SEEK_CUR ? window_tell(s) : 0;
    if (whence == SEEK_END)
        base = size;
    if (offset < -base)
        return -1;
    sf_count_t target = offset > size - base ? size : base + offset;
    return ht_source_seek(s->source, s->start + target) ? target : -1;
}

static sf_count_t window_read(void *bytes, sf_count_t size, void *state)
{
    sound *s = state;
    sf_count_t left = s->end - s->source->position;
    if (size <= 0 || left <= 0)
        return 0;
    return (sf_count_t)ht_source_read(s->source, bytes, (size_t)(size < left ? size : left));
}

static bool is_floating(const sound *s)
{
    return s->encoding == SF_FORMAT_FLOAT || s->encoding == SF_FORMAT_DOUBLE;
}

static size_t read_16_bits(sound *s, float *samples, size_t frames, size_t channels)
{
    size_t done = 0;
    while (done < frames) {
        size_t wanted = frames - done;
        if (wanted > BLOCK_SAMPLES / channels)
            wanted = BLOCK_SAMPLES / channels;
        size_t got = (size_t)sf_readf_short(s->file, s->block.words, (sf_count_t)wanted);
        ht_samples_from_16_bits(samples + done * channels, s->block.words, got * channels);
        done += got;
        if (got < wanted || sf_error(s->file))
            break;
    }
    return done;
}

static size_t read_frames(sound *s, float *samples, size_t frames, size_t channels)
{
    if (s->encoding == SF_FORMAT_PCM_16)
        return read_16_bits(s, samples, frames, channels);
    sf_count_t got = sf_readf_float(s->file, samples, (sf_count_t)frames);
    if (got <= 0)
        return 0;
    ht_samples_scrub(samples, (size_t)got * channels, s->gain);
    return (size_t)got;
}

static ht_result sound_read(ht_audio *audio, float *samples, size_t frames, size_t *got,
                            ht_error *error)
{
    sound *s = audio->state;
    size_t moment = (size_t)audio->rate_hz / LIVE_READS_PER_S;
    *got =
        read_frames(s, samples, audio->live && frames > moment ? moment : frames, audio->channels);
    if (sf_error(s->file))
        s->failure = sf_error(s->file);
    if (*got > 0)
        return HT_OK;
    bool cut_short = audio->frames < 0 || audio->position < audio->frames;
    if (s->failure && cut_short && !s->source->failure) {
        double seconds = (double)audio->position / audio->rate_hz;
        return ht_fail(error, HT_ERROR_INPUT, "the audio breaks off at %.0f:%04.1f (%s)",
                       floor(seconds / 60), fmod(seconds, 60), sf_error_number(s->failure));
    }
    return ht_source_check(s->source, error);
}

static bool sound_seek(ht_audio *audio, int64_t frame)
{
    sound *s = audio->state;
    s->failure = 0;
    return sf_seek(s->file, frame, SEEK_SET) == frame;
}

static void sound_destroy(void *state)
{
    sound *s = state;
    if (s->file)
        sf_close(s->file);
    free(s);
}

/* Some editors store floating-point samples on the scale of the integers they came from. */
static void probe_gain(sound *s, const SF_INFO *info)
{
    float least = 1;
    int votes = 0;
    for (int i = 0; i < GAIN_PROBES; i++) {
        sf_seek(s->file, info->frames / GAIN_PROBES * i, SEEK_SET);
        sf_count_t got = sf_readf_float(s->file, s->block.samples, BLOCK_SAMPLES / HT_MAX_CHANNELS);
        float gain = ht_samples_gain(s->block.samples, (size_t)(got * info->channels));
        least = fminf(least, gain);
        votes += gain < 1;
    }
    s->gain = votes >= GAIN_PROBES / 8 ? least : 1;
    sf_seek(s->file, 0, SEEK_SET);
}

static ht_result open_window(sound *s, SF_INFO *info, ht_error *error)
{
    /* libsndfile leaves the cause of a failed open in a global, and writes to it on every open. */
    static pthread_mutex_t opening = PTHREAD_MUTEX_INITIALIZER;
    SF_VIRTUAL_IO window = {window_size, window_seek, window_read, NULL, window_tell};
    if (!ht_source_seek(s->source, s->start))
        return ht_fail(error, HT_ERROR_IO, "cannot return to the start of the sound");
    pthread_mutex_lock(&opening);
    s->file = sf_open_virtual(&window, SFM_READ, info, s);
    ht_result result = s->file ? HT_OK : ht_fail(error, HT_ERROR_INPUT, "%s", sf_strerror(NULL));
    pthread_mutex_unlock(&opening);
    return s->source->failure ? ht_source_check(s->source, error) : result;
}

/* Sets the window and, for plain WAV, tells libsndfile what is in it. */
static ht_result choose_window(sound *s, SF_INFO *info, ht_error *error)
{
    ht_wave_layout wave;
    bool plain = ht_wave_find(s->source, &wave);
    if (!plain && !s->source->seekable) {
        ht_result result = ht_source_spool(s->source, error);
        if (result != HT_OK)
            return result;
        plain = ht_wave_find(s->source, &wave); /* its header may be longer than the head */
    }
    s->end = s->source->size;
    if (plain && wave.rate_hz > 0 && wave.rate_hz <= INT32_MAX && wave.channels > 0) {
        s->start = wave.start;
        s->end = wave.end;
        info->samplerate = (int)wave.rate_hz;
        info->channels = (int)wave.channels;
        info->format = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | wave.encoding;
    }
    return HT_OK;
}

ht_result ht_sound_open(ht_audio *audio, int64_t start, ht_error *error)
{
    static const ht_reader READER = {sound_read, sound_seek, sound_destroy};
    sound *s = calloc(1, sizeof *s);
    if (!s)
        return ht_fail_memory(error);
    audio->reader = &READER;
    audio->state = s;
    s->source = &audio->source;
    s->start = start;
    s->gain = 1;

    SF_INFO info = {0};
    ht_result result = choose_window(s, &info, error);
    if (result == HT_OK)
        result = open_window(s, &info, error);
    if (result != HT_OK)
        return result;
    s->encoding = info.format & SF_FORMAT_SUBMASK;
    audio->rate_hz = info.samplerate;
    audio->channels = (unsigned)info.channels;
    audio->live = !s->source->seekable;
    audio->frames = audio->live || info.frames == SF_COUNT_MAX ? -1 : info.frames;
    if (is_floating(s) && audio->frames > 0 && info.channels <= HT_MAX_CHANNELS)
        probe_gain(s, &info);
    return HT_OK;
}
