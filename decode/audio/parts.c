/* A recording as the files that it was joined from, one after the other; mostly there is one. */
#include "decode/audio/identify.h"
#include "decode/audio/joints.h"
#include "decode/audio/reader.h"
#include "decode/audio/wave.h"
#include "formats/buffer.h"

#include <math.h>
#include <stdlib.h>

enum {
    MOST_PARTS = 1000
};

typedef struct {
    int64_t origin, size; /* in the stream */
    int64_t start;        /* of the sound, after any junk */
    int64_t first_frame;
} part;

typedef struct {
    ht_audio sound; /* of the open part; it borrows the stream */
    part *parts;
    size_t count, current;
    bool breaks_off; /* a further part cannot be read as one with these */
} chain;

static void close_part(chain *c)
{
    if (c->sound.reader)
        c->sound.reader->destroy(c->sound.state);
    c->sound.reader = NULL;
}

static ht_result open_part(chain *c, part p, ht_error *error)
{
    close_part(c);
    c->sound.position = 0;
    ht_source_narrow(&c->sound.source, p.origin, p.size);
    return ht_sound_open(&c->sound, p.start, error);
}

static ht_result chain_read(ht_audio *audio, float *samples, size_t frames, size_t *got,
                            ht_error *error)
{
    chain *c = audio->state;
    ht_result result = HT_OK;
    while (result == HT_OK) {
        if (!c->sound.reader)
            return ht_fail(error, HT_ERROR_IO, "cannot be read any more");
        result = c->sound.reader->read(&c->sound, samples, frames, got, error);
        c->sound.position += (int64_t)*got;
        audio->first_skipped = audio->skipped > 0 ? audio->first_skipped : audio->position;
        audio->skipped = c->sound.skipped;
        if (result != HT_OK || *got > 0 || c->current + 1 == c->count)
            break;
        if ((result = open_part(c, c->parts[++c->current], error)) != HT_OK)
            close_part(c);
    }
    if (result != HT_OK || *got > 0 || !c->breaks_off)
        return result;
    const double seconds = (double)audio->position / audio->rate_hz;
    return ht_fail(
        error, HT_ERROR_INPUT,
        "at %.0f:%04.1f another file is joined on, of another rate or kind; decode it by itself",
        floor(seconds / 60), fmod(seconds, 60));
}

static bool chain_seek(ht_audio *audio, int64_t frame)
{
    chain *c = audio->state;
    size_t index = c->count - 1;
    while (c->parts[index].first_frame > frame)
        index--;
    if ((index != c->current || !c->sound.reader) &&
        open_part(c, c->parts[c->current = index], NULL) != HT_OK) {
        close_part(c);
        return false;
    }
    c->sound.position = frame - c->parts[index].first_frame;
    return c->sound.reader->seek(&c->sound, c->sound.position);
}

static void chain_destroy(void *state)
{
    chain *c = state;
    close_part(c);
    free(c->parts);
    free(c);
}

static bool add_part(ht_audio *audio, chain *c, part p)
{
    part *parts = ht_array_grow(c->parts, c->count, sizeof *parts);
    if (!parts)
        return false;
    c->parts = parts;
    parts[c->current = c->count++] = p;
    audio->rate_hz = c->sound.rate_hz;
    audio->channels = c->sound.channels;
    audio->frames = c->sound.frames < 0 || c->sound.frames > INT64_MAX - p.first_frame
                        ? -1
                        : p.first_frame + c->sound.frames;
    return true;
}

/* Opens each part once, for its length. */
static ht_result find_parts(ht_audio *audio, chain *c, int64_t start, ht_error *error)
{
    ht_source *source = &c->sound.source;
    const int64_t end = source->origin + source->size;
    for (part p = {source->origin, 0, start, 0}; p.origin < end && !c->breaks_off;
         p.origin += p.size) {
        close_part(c);
        ht_source_narrow(source, p.origin, end - p.origin);
        p.size = ht_next_joint(source);
        p.start =
            c->count
                ? (int64_t)ht_sound_identify((ht_bytes){source->head, source->head_size}, "").start
                : start;
        p.first_frame = audio->frames;
        const ht_result result = open_part(c, p, error);
        if (result != HT_OK && c->count == 0)
            return result;
        c->breaks_off = c->count > 0 && (result != HT_OK || c->count == MOST_PARTS ||
                                         p.first_frame < 0 || c->sound.rate_hz != audio->rate_hz ||
                                         c->sound.channels != audio->channels);
        if (!c->breaks_off && !add_part(audio, c, p))
            return ht_fail_memory(error);
    }
    c->current = 0;
    return c->count > 1 || c->breaks_off ? open_part(c, c->parts[0], error) : HT_OK;
}

ht_result ht_parts_open(ht_audio *audio, int64_t start, ht_error *error)
{
    static const ht_reader READER = {chain_read, chain_seek, chain_destroy};
    ht_wave_layout wave;
    if (!audio->source.seekable && ht_wave_find(&audio->source, &wave))
        return ht_sound_open(audio, start, error); /* read as it comes, any later header with it */
    const ht_result result = ht_source_spool(&audio->source, error);
    chain *c = result == HT_OK ? calloc(1, sizeof *c) : NULL;
    if (!c)
        return result == HT_OK ? ht_fail_memory(error) : result;
    audio->reader = &READER;
    audio->state = c;
    c->sound.source = audio->source;
    return find_parts(audio, c, start, error);
}
