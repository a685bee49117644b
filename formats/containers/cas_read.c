/* Reading CAS. A record runs to the next leader, but what looks like a leader may be its own bytes,
 * or a hole kept as zeros. Only the record's structure can tell. */
#include "formats/containers.h"
#include "formats/containers/cas_leaders.h"

enum {
    MAX_FALSE_LEADERS = 8, /* in one damaged record; the bound keeps the time linear */
    MAX_QUIET_NOISE = 16,  /* bytes before the first leader that go without a warning */
    SHORTEST_REMNANT = 4,  /* a one-digit number: space, digit, space, 0D */
    ROM_LEADER_BITS = 255 * 8,
};

typedef struct {
    ht_image image;
    const ht_format_options *options;
    ht_tape *tape;
    size_t leader_bits; /* of the first record, in whole bytes */
} reader;

/* Three kinds of machine use the sync byte A5. */
static ht_machine machine_by_content(const reader *in, ht_bytes bytes)
{
    ht_machine wanted = in->options->machine;
    ht_kind kind, other;
    ht_match match = ht_record_match(HT_MACHINE_HT, bytes, &kind);
    bool is_level2_only =
        match >= HT_MATCH_FORM && (kind == HT_KIND_BASIC || kind == HT_KIND_EDTASM);
    if (ht_record_match(HT_MACHINE_LEVEL1, bytes, &other) > match ||
        (wanted == HT_MACHINE_LEVEL1 && match == HT_MATCH_NONE))
        return HT_MACHINE_LEVEL1;
    if (!is_level2_only && (wanted == HT_MACHINE_CGENIE || ht_image_header_size(in->image.bytes) ||
                            (match < HT_MATCH_PROOF && ht_record_opens(HT_MACHINE_CGENIE, bytes))))
        return HT_MACHINE_CGENIE;
    return ht_machine_get(wanted)->signal == HT_SIGNAL_500 && wanted ? wanted : HT_MACHINE_HT;
}

static ht_file *parse(reader *in, const ht_leader *leader, ht_bytes bytes)
{
    bool is_a5 = leader->machine == HT_MACHINE_HT;
    ht_file *file = ht_record_read(is_a5 ? machine_by_content(in, bytes) : leader->machine, bytes);
    in->image.failed |= !file;
    if (!file || file->machine != HT_MACHINE_HT || in->options->machine == HT_MACHINE_HT)
        return file;
    const ht_machine_info *model3 = ht_machine_get(HT_MACHINE_MODEL3);
    if ((leader->sync - leader->from) / 8 == model3->leader_length || ht_basic_is_model3(file))
        file->machine = HT_MACHINE_MODEL3;
    return file;
}

static ht_bytes bytes_before(reader *in, const ht_leader *leader, size_t bit)
{
    ht_bytes bytes = ht_image_record(&in->image, leader);
    bytes.size = ht_min(bytes.size, bit > leader->data ? (bit - leader->data) / leader->stride : 0);
    return bytes;
}

/* How far the record's own structure reaches, if it may use the image up to `bit`. */
static size_t reach(reader *in, const ht_leader *leader, size_t bit, bool *is_sound)
{
    ht_file *file = parse(in, leader, bytes_before(in, leader, bit));
    size_t size = file && file->has_end ? file->size : 0;
    for (size_t i = file && !size ? file->part_count : 0; i > 0 && !size; i--)
        if (file->parts[i - 1].sound)
            size = file->parts[i - 1].offset + file->parts[i - 1].size;
    *is_sound = file && !file->fault_count;
    ht_file_destroy(file);
    return size;
}

static size_t proven_size(reader *in, const ht_leader *leader)
{
    ht_bytes bytes = ht_image_record(&in->image, leader);
    ht_kind kind;
    size_t size = ht_record_proven(leader->machine, bytes);
    if (!size && leader->machine == HT_MACHINE_HT &&
        ht_record_match(HT_MACHINE_LEVEL1, bytes, &kind) == HT_MATCH_PROOF)
        return ht_record_proven(HT_MACHINE_LEVEL1, bytes);
    return size;
}

/* A record's last bytes may have passed for the start of the leader after it. */
static size_t last_bit_before(const ht_leader *far)
{
    return far->machine == HT_MACHINE_HT ? far->sync : ht_min(far->from + 32, far->sync);
}

static bool is_whole(const ht_leader *leader)
{
    return leader->sync - leader->from >= ROM_LEADER_BITS;
}

/* A record runs up to the first leader that opens a record or, after a sound one, is whole. It runs
 * through one that is short, even so, if it turns out sound. */
static size_t find_size(reader *in, const ht_leader *leader, ht_leader far, bool has_far,
                        bool *is_sound)
{
    size_t size = 0;
    bool is_settled = false;
    for (int i = 0; i <= MAX_FALSE_LEADERS; i++) {
        const bool is_barrier = !has_far || far.is_sure || i == MAX_FALSE_LEADERS;
        if (is_barrier || is_whole(&far)) {
            const size_t longer =
                reach(in, leader, has_far ? last_bit_before(&far) : SIZE_MAX, is_sound);
            size = *is_sound || !is_settled ? longer : size;
            if (*is_sound || !has_far || (is_barrier && is_whole(&far)))
                break;
            is_settled |= is_barrier;
        }
        has_far = ht_next_leader(&in->image, far.sync + 8, &far);
    }
    return size;
}

/* Finds the leader after the record, and how many bytes the record needs in order to be sound. */
static bool find_next(reader *in, const ht_leader *leader, ht_leader *next, size_t *needed)
{
    ht_image *image = &in->image;
    size_t proven = proven_size(in, leader);
    bool found = ht_next_leader(
        image, proven ? leader->data + leader->stride * proven : leader->sync + 8, next);
    bool is_sound = false;
    size_t size = find_size(in, leader, *next, found, &is_sound);
    size_t end = leader->data + leader->stride * size;
    *needed = is_sound ? size : 0;
    return found && (next->sync >= end || ht_next_leader(image, end, next));
}

/* A record's last zeros and the next leader are one run. Leaders within an image tend to be alike,
 * so what this one has over the first belongs to the record. */
static size_t size_before(const reader *in, const ht_leader *leader, const ht_leader *next,
                          size_t needed)
{
    size_t run = next->sync - next->from, usual = in->leader_bits;
    if (usual < ROM_LEADER_BITS && (run >= ROM_LEADER_BITS || usual < ROM_LEADER_BITS / 4))
        usual = ROM_LEADER_BITS;
    if (next->machine != leader->machine)
        usual = 8 * (size_t)ht_machine_get(next->machine)->leader_length +
                (next->machine == HT_MACHINE_HT ? 0 : 8);
    size_t end = next->sync - ht_min(run, usual);
    if (next->machine == HT_MACHINE_HT && end < next->from + 7)
        end = next->from + 7; /* the byte with the last 1 in it */
    size_t size = end > leader->data ? (end - leader->data) / leader->stride : 0;

    /* With a whole leader and no zeros to spare, those that seem to end the record are not its. */
    bool is_exact = next->machine == HT_MACHINE_HT && usual == in->leader_bits &&
                    usual >= ROM_LEADER_BITS && usual <= ROM_LEADER_BITS + 8 && run >= usual &&
                    run < usual + 16;
    return size < needed && !is_exact ? needed : size;
}

/* A last byte of nothing but zeros, and short of its bits, is only what filled the image up. */
static size_t size_at_end(const reader *in, const ht_leader *leader, ht_bytes bytes, size_t needed)
{
    bool is_filler = bytes.size > needed && bytes.data[bytes.size - 1] == 0 &&
                     leader->data + leader->stride * bytes.size > 8 * in->image.bytes.size;
    return bytes.size - is_filler;
}

/* Some emulators leave a program's very last zero out of the image. */
static ht_file *restore_last_zero(ht_file *file)
{
    const ht_part *last = file->part_count ? &file->parts[file->part_count - 1] : NULL;
    if (file->kind != HT_KIND_BASIC || file->has_checksums || file->has_end || !last ||
        last->size != 1 || file->bytes[last->offset] != 0)
        return file;
    ht_buffer bytes = {0};
    ht_buffer_append(&bytes, file->bytes, file->total);
    ht_buffer_byte(&bytes, 0);
    ht_file *whole = ht_record_finish(file->machine, &bytes);
    ht_file_destroy(file);
    if (whole && !ht_file_add_change(whole, whole->total - 1, -1,
                                     "the image lacks the end mark's last zero")) {
        ht_file_destroy(whole);
        return NULL;
    }
    return whole;
}

static ht_result add_file(reader *in, const ht_leader *leader, ht_file *file, ht_error *error)
{
    if (file && leader->has_bad_sync &&
        !ht_file_add_fault(file, HT_STATUS_DAMAGED, 0, 0, "header: the sync byte is wrong or lost"))
        in->image.failed = true;
    ht_result result = ht_tape_adopt(in->tape, file, error);
    return in->image.failed ? ht_fail_memory(error) : result;
}

/* Noise has the traces of a record now and then, but hardly the form of a line of data. */
static bool is_remnant(ht_match match, ht_kind kind, size_t noise)
{
    if (kind == HT_KIND_DATA)
        return match >= HT_MATCH_FORM && noise >= SHORTEST_REMNANT;
    return kind != HT_KIND_UNKNOWN && noise > MAX_QUIET_NOISE;
}

/* What precedes the first leader is noise, or the rest of a file whose start is lost. */
static ht_result read_preamble(reader *in, size_t end, bool is_all, ht_error *error)
{
    ht_bytes bytes =
        ht_bytes_from((ht_bytes){in->image.bytes.data, end}, ht_image_header_size(in->image.bytes));
    size_t zeros = ht_bytes_run(bytes, 0), noise = 0;
    bytes = ht_bytes_from(bytes, zeros);
    for (size_t i = 0; i < bytes.size; i++)
        noise += bytes.data[i] != 0 && (i == 0 || bytes.data[i] != bytes.data[i - 1]);
    ht_kind kind;
    ht_match match = ht_record_match(HT_MACHINE_HT, bytes, &kind);
    if (noise && (is_all || is_remnant(match, kind, noise))) {
        ht_leader leader = {.machine = HT_MACHINE_HT};
        ht_file *file = parse(in, &leader, bytes);
        leader.has_bad_sync = zeros || kind == HT_KIND_UNKNOWN || kind == HT_KIND_DATA;
        return add_file(in, &leader, file, error);
    }
    if (noise > MAX_QUIET_NOISE)
        ht_warn(in->options,
                "the %zu bytes before the first leader are no record, and are left out",
                bytes.size);
    return HT_OK;
}

/* CLOAD waits for its header, so a few bytes before that are no part of the program. */
static ht_bytes without_junk(const reader *in, ht_machine machine, ht_bytes bytes)
{
    enum {
        MOST_JUNK = 16
    };
    for (size_t at = 1; at <= MOST_JUNK && at < bytes.size; at++) {
        const ht_bytes rest = ht_bytes_from(bytes, at);
        ht_kind kind = HT_KIND_UNKNOWN;
        if (!ht_bytes_start_with(rest, "\xD3\xD3\xD3") || !ht_record_opens(machine, rest) ||
            ht_record_match(machine, bytes, &kind) >= HT_MATCH_FORM)
            continue;
        ht_warn(in->options, "%zu bytes before a BASIC program's header are left out", at);
        return rest;
    }
    return bytes;
}

ht_result ht_cas_read(ht_tape *tape, ht_bytes input, const ht_format_options *options,
                      ht_error *error)
{
    reader in = {.image.bytes = input, .options = options, .tape = tape};
    const size_t first = tape->count;
    ht_leader leader, next = {0};
    bool found = ht_first_leader(&in.image, &leader);
    in.leader_bits = found ? (leader.sync - leader.from) / 8 * 8 : 0;
    ht_result result =
        read_preamble(&in, found ? (leader.from + 7) / 8 : input.size, !found, error);
    for (; found && result == HT_OK; leader = next) {
        size_t needed;
        found = find_next(&in, &leader, &next, &needed);
        ht_bytes bytes = ht_image_record(&in.image, &leader);
        bytes.size = found ? ht_min(bytes.size, size_before(&in, &leader, &next, needed))
                           : size_at_end(&in, &leader, bytes, needed);
        ht_file *file = parse(&in, &leader, without_junk(&in, HT_MACHINE_HT, bytes));
        result = add_file(&in, &leader, file && !found ? restore_last_zero(file) : file, error);
    }
    ht_image_free(&in.image);
    return in.image.failed || !ht_tape_doubt_strays(tape, first) ? ht_fail_memory(error) : result;
}

ht_match ht_cas_match(ht_bytes input)
{
    ht_image image = {.bytes = input};
    ht_leader leader;
    bool found = ht_first_leader(&image, &leader);
    ht_image_free(&image);
    if (ht_image_header_size(input))
        return HT_MATCH_PROOF;
    if (!found) {
        ht_kind kind;
        bool has_leader = ht_bytes_run(input, 0) >= MAX_QUIET_NOISE;
        return has_leader || (ht_record_match(HT_MACHINE_HT, input, &kind) && kind != HT_KIND_DATA)
                   ? HT_MATCH_FORM
                   : HT_MATCH_NONE;
    }
    /* Deep inside other data, a leader proves less. */
    size_t bits = leader.sync - leader.from, noise = leader.from / 8;
    bool is_long = bits >= ROM_LEADER_BITS / 4;
    bool is_plain = leader.is_sure ? noise <= MAX_QUIET_NOISE || is_long : noise == 0 && is_long;
    return is_plain ? HT_MATCH_PROOF : HT_MATCH_FORM;
}
