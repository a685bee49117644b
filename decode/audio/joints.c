#include "decode/audio/joints.h"

#include "decode/audio/identify.h"
#include "decode/audio/wave.h"
#include "formats/buffer.h"

#include <string.h>

enum {
    BLOCK = 16384,
    LONGEST_SIGNATURE = 12,
    FIRST_FRAME = 64, /* bytes of an MPEG frame, within which its length tag starts */
    XING_HAS_FRAMES = 1,
    XING_HAS_BYTES = 2,
};

static bool opens_ogg(const uint8_t *bytes)
{
    return memcmp(bytes, "OggS\0\x02", 6) == 0;
}

static bool opens_flac(const uint8_t *bytes)
{
    return memcmp(bytes, "fLaC", 4) == 0 && (bytes[4] & 0x7F) == 0 &&
           memcmp(bytes + 5, "\0\0\x22", 3) == 0;
}

static bool opens_wave(const uint8_t *bytes)
{
    return memcmp(bytes, "RIFF", 4) == 0 && memcmp(bytes + 8, "WAVE", 4) == 0;
}

/* Each type's files open with the byte that the source does. */
static int64_t find(ht_source *source, int64_t from, bool (*opens)(const uint8_t *))
{
    uint8_t block[BLOCK + LONGEST_SIGNATURE];
    for (int64_t at = from; ht_source_seek(source, at); at += BLOCK) {
        const size_t size = ht_source_read(source, block, sizeof block);
        const uint8_t *end = block + (size > LONGEST_SIGNATURE ? size - LONGEST_SIGNATURE : 0);
        for (const uint8_t *next = block;
             next < end && (next = memchr(next, source->head[0], (size_t)(end - next))); next++)
            if (opens(next))
                return at + (next - block);
    }
    return source->size;
}

static int64_t big_endian(const uint8_t *bytes, int bits)
{
    int64_t value = 0;
    for (int i = 0; i < 4; i++)
        value = value << bits | bytes[i];
    return value;
}

/* The end of MPEG audio by the tag in its first frame; 0 if that tells none. */
static int64_t stated_end(ht_source *source, int64_t start)
{
    uint8_t frame[FIRST_FRAME + 16];
    if (ht_source_read_at(source, start, frame, 10) && memcmp(frame, "ID3", 3) == 0)
        start += 10 + big_endian(frame + 6, 7);
    if (!ht_source_read_at(source, start, frame, sizeof frame))
        return 0;
    for (const uint8_t *tag = frame; tag < frame + FIRST_FRAME; tag++) {
        if (memcmp(tag, "Xing", 4) != 0 && memcmp(tag, "Info", 4) != 0)
            continue;
        if (!(tag[7] & XING_HAS_FRAMES))
            return 0;
        return tag[7] & XING_HAS_BYTES ? start + big_endian(tag + 12, 8) : source->size;
    }
    return 0;
}

static ht_sound_type type_of(const ht_source *source)
{
    return ht_sound_identify((ht_bytes){source->head, source->head_size}, "");
}

static bool is_mpeg(ht_sound_type type)
{
    return type.name && strcmp(type.name, "MP3") == 0;
}

bool ht_is_open_ended(ht_source *source, int64_t start)
{
    return is_mpeg(type_of(source)) && stated_end(source, start) == 0;
}

int64_t ht_next_joint(ht_source *source)
{
    ht_wave_layout wave;
    if (source->head_size < LONGEST_SIGNATURE)
        return source->size;
    if (opens_wave(source->head))
        return ht_wave_find(source, &wave) ? find(source, wave.end, opens_wave) : source->size;
    if (opens_ogg(source->head)) /* the streams of one file all open on its first pages */
        return find(source, BLOCK / 16, opens_ogg);
    if (opens_flac(source->head))
        return find(source, 1, opens_flac);
    const ht_sound_type type = type_of(source);
    const int64_t end = is_mpeg(type) ? stated_end(source, (int64_t)type.start) : 0;
    return end > 0 && end + BLOCK < source->size ? end : source->size;
}
