/* Sampled sound, decoded by libsndfile from a window of the source. For plain WAV the window is
 * just the samples, which takes the header's length out of play and lets a pipe be read live. */
#include "decode/audio/joints.h"
#include "decode/audio/limits.h"
#include "decode/audio/reader.h"
#include "decode/audio/wave.h"
#include "formats/system.h"

#include <math.h>
#include <sndfile.h>
#include <stdlib.h>
#include <string.h>

enum {
    BLOCK_SAMPLES = 16384,
    GAIN_PROBES = 32,
    LIVE_READS_PER_S = 10,
    /* libsndfile stops MPEG audio at a length that it guesses from the first frame and the size. */
    OPEN_END_FACTOR = 48,
    SKIP_FRAMES = 1024, /* the first step past bad bytes */
};

typedef struct {
    SNDFILE *file;
    ht_source *source;
    int64_t start, end; /* the window */
    int encoding;
    bool open_ended;
    SF_INFO given;   /* what it was opened with */
    int64_t silence; /* frames still to give for those that bad bytes took */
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
    return s->source->seekable ? (s->end - s->start) * (s->open_ended ? OPEN_END_FACTOR : 1)
                               : INT64_MAX / 2;
}

static sf_count_t window_tell(void *state)
{
    const sound *s = state;
    return s->source->position - s->start;
}

static sf_count_t window_seek(sf_count_t offset, int whence, void *state)
{
    sound *s = state;
    sf_count_t size = s->open_ended ? s->end - s->start : window_size(s);
    sf_count_t base = whence == SEEK_CUR ? window_tell(s) : 0;
    if (whence == SEEK_END)
        base = size;
    if (offset < -base)
        return -1;
    sf_count_t target = offset > size - base ? size : base + offset;
    /* The MPEG reader takes the size from here. */
    const sf_count_t told = s->open_ended && whence == SEEK_END ? window_size(s) + offset : target;
    return ht_source_seek(s->source, s->start + target) ? told : -1;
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
    if (is_floating(s) && !s->source->seekable) /* a pipe cannot be probed ahead */
        s->gain = fminf(s->gain, ht_samples_gain(samples, (size_t)got * channels));
    ht_samples_scrub(samples, (size_t)got * channels, s->gain);
    return (size_t)got;
}

static ht_result open_window(sound *s, SF_INFO *info, ht_error *error)
{
    SF_VIRTUAL_IO window = {window_size, window_seek, window_read, NULL, window_tell};
    if (!ht_source_seek(s->source, s->start))
        return ht_fail(error, HT_ERROR_IO, "cannot return to the start of the sound");
    if (s->file)
        sf_close(s->file);
    *info = s->given;
    ht_lock_opening();
    s->file = sf_open_virtual(&window, SFM_READ, info, s);
    ht_result result = s->file ? HT_OK : ht_fail(error, HT_ERROR_INPUT, "%s", sf_strerror(NULL));
    ht_unlock_opening();
    return s->source->failure ? ht_source_check(s->source, error) : result;
}

/* Goes on behind bad bytes. Silence stands for what they held, so that times stay true. */
static void skip_bad_bytes(ht_audio *audio, sound *s)
{
    SF_INFO info;
    for (int64_t skip = SKIP_FRAMES;
         audio->position + skip < audio->frames && open_window(s, &info, NULL) == HT_OK;
         skip += skip / 2) {
        if (sf_seek(s->file, audio->position + skip, SEEK_SET) >= 0) {
            s->silence = skip;
            audio->skipped += skip;
            s->failure = 0;
            return;
        }
    }
}

static size_t give_silence(sound *s, float *samples, size_t frames, size_t channels)
{
    const size_t count = s->silence < (int64_t)frames ? (size_t)s->silence : frames;
    memset(samples, 0, count * channels * sizeof *samples);
    s->silence -= (int64_t)count;
    return count;
}

static ht_result sound_read(ht_audio *audio, float *samples, size_t frames, size_t *got,
                            ht_error *error)
{
    sound *s = audio->state;
    size_t moment = (size_t)audio->rate_hz / LIVE_READS_PER_S;
    if (s->silence == 0 && s->file) {
        *got = read_frames(s, samples, audio->live && frames > moment ? moment : frames,
                           audio->channels);
        s->failure = sf_error(s->file) ? sf_error(s->file) : s->failure;
        if (*got > 0)
            return HT_OK;
        if (s->failure)
            skip_bad_bytes(audio, s);
    }
    if ((*got = give_silence(s, samples, frames, audio->channels)) > 0)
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
    s->silence = 0;
    return s->file && sf_seek(s->file, frame, SEEK_SET) == frame;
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

/* Sets the window and, for plain WAV, tells libsndfile what is in it. */
static void choose_window(sound *s, SF_INFO *info)
{
    ht_wave_layout wave;
    const bool plain = ht_wave_find(s->source, &wave);
    s->open_ended = !plain && ht_is_open_ended(s->source, s->start);
    s->end = s->source->size;
    if (plain && wave.rate_hz > 0 && wave.rate_hz <= INT32_MAX && wave.channels > 0) {
        s->start = wave.start;
        s->end = wave.end;
        info->samplerate = (int)wave.rate_hz;
        info->channels = (int)wave.channels;
        info->format = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | wave.encoding;
    }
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
    choose_window(s, &s->given);
    const ht_result result = open_window(s, &info, error);
    if (result != HT_OK)
        return result;
    s->encoding = info.format & SF_FORMAT_SUBMASK;
    audio->rate_hz = info.samplerate;
    audio->channels = (unsigned)info.channels;
    audio->live = !s->source->seekable;
    audio->frames = audio->live || s->open_ended || info.frames == SF_COUNT_MAX ? -1 : info.frames;
    if (is_floating(s) && audio->frames > 0 && info.channels <= HT_MAX_CHANNELS)
        probe_gain(s, &info);
    return HT_OK;
}
