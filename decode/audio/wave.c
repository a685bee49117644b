#include "decode/audio/wave.h"

#include "formats/names.h"

#include <sndfile.h>
#include <string.h>

enum {
    CHUNK_HEADER_SIZE = 8,
    MAX_CHUNKS = 1000,
    TAG_PCM = 1,
    TAG_FLOAT = 3,
    TAG_ALAW = 6,
    TAG_ULAW = 7,
    TAG_EXTENSIBLE = 0xFFFE,
};

static int encoding_of(uint64_t tag, uint64_t sample_size)
{
    static const struct {
        uint64_t tag, sample_size;
        int encoding;
    } ENCODINGS[] = {
        {TAG_PCM, 1, SF_FORMAT_PCM_U8},  {TAG_PCM, 2, SF_FORMAT_PCM_16},
        {TAG_PCM, 3, SF_FORMAT_PCM_24},  {TAG_PCM, 4, SF_FORMAT_PCM_32},
        {TAG_FLOAT, 4, SF_FORMAT_FLOAT}, {TAG_FLOAT, 8, SF_FORMAT_DOUBLE},
        {TAG_ALAW, 1, SF_FORMAT_ALAW},   {TAG_ULAW, 1, SF_FORMAT_ULAW},
    };
    for (size_t i = 0; i < HT_COUNT(ENCODINGS); i++)
        if (ENCODINGS[i].tag == tag && ENCODINGS[i].sample_size == sample_size)
            return ENCODINGS[i].encoding;
    return 0;
}

static void read_format(ht_source *source, int64_t at, ht_wave_layout *layout)
{
    uint8_t format[16];
    if (!ht_source_read_at(source, at, format, sizeof format))
        return;
    if (ht_little_endian(format, 2) == TAG_EXTENSIBLE &&
        !ht_source_read_at(source, at + 24, format, 2)) /* the true tag opens the GUID */
        return;
    layout->channels = (unsigned)ht_little_endian(format + 2, 2);
    layout->rate_hz = (uint32_t)ht_little_endian(format + 4, 4);
    uint64_t sample_size = (ht_little_endian(format + 14, 2) + 7) / 8;
    /* Where samples are padded, libsndfile knows the writers' habits. */
    if (ht_little_endian(format + 12, 2) <= sample_size * layout->channels)
        layout->encoding = encoding_of(ht_little_endian(format, 2), sample_size);
}

/* Whether what stands at `at` is a chunk or a tag, rather than more samples. */
static bool metadata_at(ht_source *source, int64_t at)
{
    uint8_t header[CHUNK_HEADER_SIZE];
    if (!ht_source_read_at(source, at, header, sizeof header))
        return true;
    for (size_t i = 0; i < 3; i++)
        if (header[i] < ' ' || header[i] > '~')
            return false;
    int64_t left = source->size - at - CHUNK_HEADER_SIZE;
    if (memcmp(header, "TAG", 3) == 0 && left == 128 - CHUNK_HEADER_SIZE)
        return true;
    int64_t size = (int64_t)ht_little_endian(header + 4, 4);
    return header[3] >= ' ' && header[3] <= '~' && size > 0 && size <= left;
}

static int64_t samples_end(ht_source *source, int64_t start, uint64_t claimed)
{
    if (!source->seekable || claimed > (uint64_t)(source->size - start))
        return source->size;
    int64_t end = start + (int64_t)claimed;
    bool true_length = metadata_at(source, end) || (claimed % 2 && metadata_at(source, end + 1));
    return true_length ? end : source->size;
}

bool ht_wave_find(ht_source *source, ht_wave_layout *layout)
{
    *layout = (ht_wave_layout){0};
    uint8_t header[12];
    if (!ht_source_read_at(source, 0, header, sizeof header) ||
        memcmp(header + 8, "WAVE", 4) != 0 || memcmp(header, "RIFX", 4) == 0)
        return false;
    uint8_t long_size[8] = {0}; /* RF64 keeps the length in a chunk of its own */
    int64_t at = sizeof header;
    for (int i = 0; i < MAX_CHUNKS && ht_source_read_at(source, at, header, CHUNK_HEADER_SIZE);
         i++) {
        uint64_t size = ht_little_endian(header + 4, 4);
        at += CHUNK_HEADER_SIZE;
        if (memcmp(header, "data", 4) == 0) {
            layout->start = at;
            layout->end =
                samples_end(source, at, size == UINT32_MAX ? ht_little_endian(long_size, 8) : size);
            return layout->encoding != 0;
        }
        if (memcmp(header, "fmt ", 4) == 0)
            read_format(source, at, layout);
        if (memcmp(header, "ds64", 4) == 0)
            (void)ht_source_read_at(source, at + 8, long_size, sizeof long_size);
        at += (int64_t)(size + size % 2);
    }
    return false;
}
