#include "formats/containers/cas_leaders.h"

#include <string.h>

enum {
    SHORT_LEADER_BITS = 24,    /* enough before a record of a known kind, at any bit */
    LONG_LEADER_BITS = 64 * 8, /* enough before anything */
    OPENING_BYTES = 1024,      /* of a record, that show its kind */
};

static const ht_machine SIGNALS[] = {HT_MACHINE_HT, HT_MACHINE_MODEL3_1500, HT_MACHINE_CGENIE};

static unsigned byte_at(ht_bytes bytes, size_t bit)
{
    size_t at = bit / 8;
    unsigned pair = (at < bytes.size ? (unsigned)bytes.data[at] << 8 : 0) |
                    (at + 1 < bytes.size ? bytes.data[at + 1] : 0U);
    return pair >> (8 - bit % 8) & 0xFF;
}

void ht_image_free(ht_image *image)
{
    for (size_t i = 0; i < HT_COUNT(image->views); i++)
        ht_buffer_free(&image->views[i]);
}

ht_bytes ht_image_record(ht_image *image, const ht_leader *leader)
{
    size_t stride = leader->stride, phase = leader->data % stride;
    if (stride == 8 && phase == 0)
        return ht_bytes_from(image->bytes, leader->data / 8);
    ht_buffer *view = &image->views[(stride - 8) * 8 + phase];
    if (!view->data)
        for (size_t bit = phase + stride - 8; bit < 8 * image->bytes.size; bit += stride)
            ht_buffer_byte(view, byte_at(image->bytes, bit));
    image->failed |= view->failed;
    return ht_bytes_from(ht_buffer_bytes(view), leader->data / stride);
}

static ht_leader leader_at(const ht_image *image, ht_machine machine, size_t sync)
{
    const ht_machine_info *info = ht_machine_get(machine);
    size_t from = sync;
    while (from > 0 && byte_at(image->bytes, from - 1) >> 7 ==
                           ((unsigned)info->leader_byte >> (sync - from) % 8 & 1))
        from--;
    return (ht_leader){machine, from, sync, sync + 8, info->signal == HT_SIGNAL_1500 ? 9 : 8,
                       false,   false};
}

static bool opens_data(ht_bytes bytes)
{
    size_t size = 0;
    while (size < bytes.size && ht_is_printable(bytes.data[size]))
        size++;
    return size >= 2 && size < bytes.size && bytes.data[size] == '\r';
}

static ht_bytes opening(ht_image *image, const ht_leader *leader)
{
    ht_bytes bytes = ht_image_record(image, leader);
    bytes.size = ht_min(bytes.size, OPENING_BYTES);
    return bytes;
}

static bool opens_record(ht_image *image, const ht_leader *leader)
{
    ht_bytes bytes = opening(image, leader);
    ht_kind kind;
    if (ht_record_opens(leader->machine, bytes))
        return true;
    bool has_leader = leader->sync - leader->from >= SHORT_LEADER_BITS;
    bool follows_data = leader->from < 8 || image->bytes.data[(leader->from - 1) / 8] == '\r';
    if (opens_data(bytes))
        return has_leader || (follows_data && leader->machine == HT_MACHINE_HT);
    return (has_leader && leader->machine == HT_MACHINE_HT &&
            (ht_record_opens(HT_MACHINE_CGENIE, bytes) ||
             ht_record_match(HT_MACHINE_LEVEL1, bytes, &kind) >= HT_MATCH_FORM));
}

/* Some tools write 1500-baud images without their start bits. */
static void weigh(ht_image *image, ht_leader *leader)
{
    leader->is_sure = opens_record(image, leader);
    ht_leader plain = *leader;
    plain.stride = 8;
    if (!leader->is_sure && leader->stride != 8 &&
        ht_record_opens(plain.machine, opening(image, &plain))) {
        leader->stride = 8;
        leader->is_sure = true;
    }
}

static bool is_leader(ht_image *image, ht_machine machine, size_t sync, ht_leader *leader)
{
    *leader = leader_at(image, machine, sync);
    size_t bits = sync - leader->from;
    if (bits < SHORT_LEADER_BITS && (sync % 8 || machine == HT_MACHINE_MODEL3_1500))
        return false;
    weigh(image, leader);
    return leader->is_sure || bits >= LONG_LEADER_BITS ||
           (bits >= SHORT_LEADER_BITS && leader->from < 8);
}

/* A long leader that runs into a record with a wrong sync byte, or none. */
static bool is_leader_without_sync(ht_image *image, size_t at, ht_leader *leader)
{
    if (at == 0 || image->bytes.data[at] == 0 || image->bytes.data[at - 1] != 0)
        return false;
    *leader = leader_at(image, HT_MACHINE_HT, 8 * at);
    if (leader->sync - leader->from < LONG_LEADER_BITS)
        return false;
    leader->has_bad_sync = true;
    ht_bytes bytes = ht_bytes_from(image->bytes, at);
    bytes.size = ht_min(bytes.size, OPENING_BYTES);
    if (ht_record_opens(HT_MACHINE_HT, bytes))
        leader->data = leader->sync;
    bytes = ht_bytes_from(bytes, (leader->data - leader->sync) / 8);
    leader->is_sure = ht_record_opens(HT_MACHINE_HT, bytes);
    /* Text after zeros may as well be what follows a hole. */
    return leader->is_sure || opens_data(bytes);
}

bool ht_next_leader(ht_image *image, size_t bit, ht_leader *leader)
{
    uint8_t syncs[HT_COUNT(SIGNALS)];
    for (size_t i = 0; i < HT_COUNT(SIGNALS); i++)
        syncs[i] = ht_machine_get(SIGNALS[i])->sync_byte;
    for (; bit + 8 <= 8 * image->bytes.size; bit++) {
        unsigned byte = byte_at(image->bytes, bit);
        for (size_t i = 0; i < HT_COUNT(SIGNALS); i++)
            if (byte == syncs[i] && is_leader(image, SIGNALS[i], bit, leader))
                return true;
        if (bit % 8 == 0 && is_leader_without_sync(image, bit / 8, leader))
            return true;
    }
    return false;
}

size_t ht_image_header_size(ht_bytes bytes)
{
    if (!ht_bytes_start_with(bytes, "Colour Genie - Virtual Tape File"))
        return 0;
    const uint8_t *end = memchr(bytes.data, 0, bytes.size);
    return end ? (size_t)(end - bytes.data) + 1 : bytes.size;
}

/* A sync byte behind nothing but whole leader bytes, however few. */
static bool opens_with_sync(ht_image *image, size_t at, ht_machine machine, ht_leader *leader)
{
    const ht_machine_info *info = ht_machine_get(machine);
    size_t length = ht_bytes_run(ht_bytes_from(image->bytes, at), info->leader_byte);
    at += length;
    size_t syncs = ht_bytes_run(ht_bytes_from(image->bytes, at), info->sync_byte);
    if (syncs == 0 || (machine == HT_MACHINE_MODEL3_1500 && length < 2))
        return false;
    /* Colour Genie images exist with sync bytes for a leader. The last may be a name, "f". */
    size_t last = machine == HT_MACHINE_CGENIE && length == 0 ? syncs - 1 : 0;
    *leader = leader_at(image, machine, 8 * (at + (last ? last - 1 : 0)));
    weigh(image, leader);
    if (last && !leader->is_sure) {
        *leader = leader_at(image, machine, 8 * (at + last));
        weigh(image, leader);
    }
    leader->from = ht_min(leader->from, 8 * at);
    return true;
}

/* Noise before a leader may open with a sync byte by chance. */
static bool is_noise(ht_image *image, const ht_leader *leader)
{
    ht_leader next;
    return !leader->is_sure && leader->sync - leader->from < SHORT_LEADER_BITS &&
           ht_next_leader(image, leader->data, &next) &&
           next.from <= leader->data + 8 * (size_t)HT_STRAY_BYTES;
}

bool ht_first_leader(ht_image *image, ht_leader *leader)
{
    size_t at = ht_image_header_size(image->bytes);
    for (size_t i = 0; i < HT_COUNT(SIGNALS); i++)
        if (opens_with_sync(image, at, SIGNALS[i], leader) && !is_noise(image, leader))
            return true;
    *leader = (ht_leader){.machine = HT_MACHINE_HT, .stride = 8, .is_sure = true};
    return ht_record_opens(HT_MACHINE_HT, image->bytes) || ht_next_leader(image, 8 * at, leader);
}
