#include "decode/audio/tzx.h"

#include <string.h>

enum {
    DIRECT_RECORDING = 0x15,
    PAUSE = 0x20,
    MS_T = 3500,
};

bool ht_tzx_recognise(ht_bytes head)
{
    size_t at = HT_TZX_HEAD_SIZE;
    while (at < head.size && head.data[at] == PAUSE)
        at += 3;
    return at < head.size && head.data[at] == DIRECT_RECORDING &&
           memcmp(head.data, "ZXTape!\x1A", 8) == 0;
}

static bool take(ht_tzx_reader *r, ht_source *source, uint8_t *bytes, size_t size)
{
    if ((size_t)ht_source_read(source, bytes, size) != size)
        r->flaw = "is cut short";
    return !r->flaw;
}

static bool open_block(ht_tzx_reader *r, ht_source *source)
{
    uint8_t type = 0, head[8] = {0};
    if (ht_source_read(source, &type, 1) != 1)
        return false;
    r->blocks++;
    if (type != PAUSE && type != DIRECT_RECORDING)
        r->flaw = "is neither a direct recording nor a pause; turn the file into audio first";
    if (r->flaw || !(type == PAUSE ? take(r, source, head + 2, 2) : take(r, source, head, 8)))
        return false;
    const uint32_t size = (uint32_t)ht_little_endian(head + 5, 3);
    r->sample_t = (uint32_t)ht_little_endian(head, 2);
    r->pause_t = (int64_t)ht_little_endian(head + 2, 2) * MS_T;
    r->samples_left = size ? 8 * (size - 1) + (head[4] - 1U) % 8 + 1 : 0;
    r->bits_left = 0;
    return true;
}

/* The next sample or pause. */
static bool play(ht_tzx_reader *r, ht_source *source, bool *is_high)
{
    while (r->samples_left == 0 && r->pause_t == 0)
        if (!open_block(r, source))
            return false;
    if (r->samples_left == 0) {
        r->played_t += r->pause_t;
        r->pause_t = 0;
        *is_high = false;
        return true;
    }
    if (r->bits_left == 0 && !take(r, source, &r->byte, 1))
        return false;
    r->bits_left = (uint8_t)((r->bits_left + 7) % 8);
    *is_high = r->byte >> r->bits_left & 1;
    r->samples_left--;
    r->played_t += r->sample_t;
    return true;
}

bool ht_tzx_next_edge(ht_tzx_reader *reader, ht_source *source)
{
    for (const bool was_high = reader->is_high; reader->is_high == was_high;) {
        reader->t = reader->played_t;
        if (!play(reader, source, &reader->is_high))
            return false;
    }
    return true;
}
