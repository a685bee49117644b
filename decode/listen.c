/* Streams one take through its channels, and tells the caller of files and bits as they come. */
#include "decode/account.h"

#include "decode/audio/reader.h"
#include "decode/judge/judge.h"
#include "decode/merge/match.h"
#include "decode/workers.h"

#include <math.h>
#include <stdlib.h>

enum {
    MOST_BLOCK_SAMPLES = 1 << 18,
    RECENT_COPIES = 256, /* no earlier one can be news */
};

/* Short enough for a live recording, long enough to pay for waking a thread. */
static const double BLOCK_S = 1;

typedef struct {
    ht_take *take;
    ht_audio *audio;
    const ht_decode_options *options;
    ht_copies *copies;

    ht_channel *channels;
    unsigned first_channel, channel_count;
    ht_workers *workers;
    float *blocks;
    size_t block_frames;
    int64_t frame, end_frame;
    int told_files;
    double told_files_s, told_bits_s;
} listener;

static bool open_channels(listener *l)
{
    l->channels = calloc(l->channel_count, sizeof *l->channels);
    for (unsigned i = 0; l->channels && i < l->channel_count; i++) {
        const ht_channel_setup setup = {
            .machine = l->options->machine,
            .tuning = l->take->tuning,
            .rate_hz = l->take->rate_hz,
            .start_s = (double)l->frame / l->take->rate_hz,
            .take = l->take->index,
            .channel = (uint8_t)(l->first_channel + i),
            .keep_spent = l->options->on_bits != NULL,
            .survey = &l->take->surveys[l->first_channel + i],
        };
        if (!ht_channel_open(&l->channels[i], &setup))
            return false;
    }
    l->workers = l->channels ? ht_workers_create(l->channels, l->channel_count, l->options->threads,
                                                 l->take->tuning)
                             : NULL;
    return l->workers != NULL;
}

static ht_result read_block(listener *l, float *samples, size_t *frames, ht_error *error)
{
    const int64_t left = l->end_frame - l->frame;
    const size_t wanted = left < (int64_t)l->block_frames ? (size_t)left : l->block_frames;
    *frames = 0;
    const ht_result result =
        left > 0 ? ht_audio_read(l->audio, samples, wanted, frames, error) : HT_OK;
    if (result != HT_OK)
        *frames = 0;
    l->frame += (int64_t)*frames;
    return result;
}

/* A pipe cannot seek, so it is read up to the start. */
static ht_result go_to_start(listener *l, ht_error *error)
{
    const int64_t end_frame = l->end_frame;
    l->end_frame = (int64_t)(l->options->from_s * l->take->rate_hz);
    if (l->end_frame > 0 && ht_audio_seek(l->audio, l->end_frame, NULL) == HT_OK)
        l->frame = l->end_frame;
    ht_result result = HT_OK;
    for (size_t frames = 1; frames > 0;)
        result = read_block(l, l->blocks, &frames, error);
    l->end_frame = end_frame;
    return result;
}

static bool tell_bits(listener *l, ht_cells *cells)
{
    char *text = malloc((size_t)cells->count + 1);
    int from = 0;
    while (from < cells->count && ht_cell_s(cells->at + from) < l->told_bits_s)
        from++;
    for (int to = 0; text && from < cells->count; from = to) {
        to = ht_island_end(cells, from, cells->count);
        for (int i = from; i < to; i++)
            text[i - from] = cells->at[i].llr > 0 ? '1' : '0';
        text[to - from] = '\0';
        l->options->on_bits(l->options->context, ht_cell_s(cells->at + from), text);
        l->told_bits_s = ht_cell_s(cells->at + to - 1) + 0.3 * ht_cells_pace_s(cells, from, to);
    }
    cells->count = 0;
    free(text);
    return text != NULL;
}

/* The channel with the surest cells speaks first, and the others only for later times. */
static bool tell_all_bits(listener *l)
{
    for (;;) {
        ht_cells *best = NULL;
        long most = -1;
        for (unsigned i = 0; i < l->channel_count; i++) {
            ht_cells *spent = &l->channels[i].spent;
            const long ratio = ht_cells_total_ratio(spent);
            if (spent->count > 0 && ratio > most) {
                most = ratio;
                best = spent;
            }
        }
        if (!best || !tell_bits(l, best))
            return !best;
    }
}

static bool tell_files(listener *l, double settled_s)
{
    for (int i = ht_clamp_int(l->told_files - RECENT_COPIES, 0, l->copies->count);
         i < l->copies->count; i++) {
        const ht_copy *copy = &l->copies->at[i];
        if (copy->to_s <= l->told_files_s || copy->to_s > settled_s || ht_is_foreign(l->take, copy))
            continue;
        ht_file *file = ht_take_complete_file(l->take, copy, ht_judge(copy, l->take->tuning));
        if (!file)
            return false;
        l->options->on_file(l->options->context, file);
        ht_file_destroy(file);
        l->told_files = i;
    }
    l->told_files_s = fmax(l->told_files_s, settled_s);
    return true;
}

/* In the order of the channels, so that threads cannot change the result. */
static ht_result collect(listener *l, bool ended, ht_error *error)
{
    bool failed = false;
    double settled_s = INFINITY;
    for (unsigned i = 0; i < l->channel_count; i++) {
        ht_channel *channel = &l->channels[i];
        while (channel->found.count > 0)
            ht_join_channel(l->copies, ht_copies_remove(&channel->found, 0));
        settled_s = ended ? settled_s : fmin(settled_s, ht_channel_settled_s(channel));
        failed |= channel->failed;
    }
    if (failed || l->copies->failed || !tell_all_bits(l) ||
        (l->options->on_file && !tell_files(l, settled_s)))
        return ht_fail_memory(error);
    if (l->copies->count > HT_MAX_FILES)
        return ht_fail(error, HT_ERROR_LIMIT, "more than %d files on one tape", HT_MAX_FILES);
    return HT_OK;
}

static bool may_go_on(const listener *l)
{
    const ht_decode_options *options = l->options;
    return !options->on_progress ||
           options->on_progress(options->context, (double)l->frame / l->take->rate_hz);
}

/* After a failure the channels still get their end, so that nothing heard is lost. */
static ht_result stream(listener *l, ht_error *error)
{
    const size_t stride = ht_audio_channels(l->audio);
    size_t frames = 0;
    ht_result result = read_block(l, l->blocks, &frames, error);
    for (size_t turn = 0;; turn ^= 1) {
        const bool ended = frames == 0;
        const float *samples = l->blocks + turn * l->block_frames * stride;
        ht_workers_start(l->workers, (ht_block){samples + l->first_channel, stride, frames});
        frames = 0;
        if (!ended && result == HT_OK && may_go_on(l))
            result =
                read_block(l, l->blocks + (turn ^ 1) * l->block_frames * stride, &frames, error);
        ht_workers_wait(l->workers);
        const ht_result collected = collect(l, ended, result == HT_OK ? error : NULL);
        result = result == HT_OK ? collected : result;
        if (ended)
            return result == HT_OK ? ht_audio_check_skips(l->audio, error) : result;
    }
}

static ht_result check_options(const ht_decode_options *options, unsigned channels, ht_error *error)
{
    if (options->channel > channels)
        return ht_fail(error, HT_ERROR_ARGUMENT, "there is no channel %u: the recording has %u",
                       options->channel, channels);
    if (!(options->from_s >= 0 && options->from_s < 1e9 && options->to_s < 1e9) ||
        (options->to_s != 0 && !(options->to_s > options->from_s)))
        return ht_fail(error, HT_ERROR_ARGUMENT,
                       "the start must be 0 or later, and the end after it");
    return HT_OK;
}

ht_result ht_take_listen(ht_take *take, ht_audio *audio, const ht_decode_options *options,
                         ht_copies *copies, ht_error *error)
{
    const unsigned channels = ht_audio_channels(audio);
    ht_result result = check_options(options, channels, error);
    if (result != HT_OK)
        return result;
    take->rate_hz = ht_audio_rate_hz(audio);
    listener l = {
        .take = take,
        .audio = audio,
        .options = options,
        .copies = copies,
        .first_channel = options->channel > 0 ? options->channel - 1 : 0,
        .channel_count = options->channel > 0 ? 1 : channels,
        .block_frames =
            (size_t)fmin(BLOCK_S * take->rate_hz, (double)MOST_BLOCK_SAMPLES / channels),
        .end_frame = options->to_s > 0 ? (int64_t)(options->to_s * take->rate_hz) : INT64_MAX,
        .told_files_s = -INFINITY,
    };
    l.blocks = malloc(2 * l.block_frames * channels * sizeof *l.blocks);
    result = l.blocks ? go_to_start(&l, error) : ht_fail_memory(error);
    if (result == HT_OK)
        result = open_channels(&l) ? stream(&l, error) : ht_fail_memory(error);

    ht_workers_destroy(l.workers);
    for (unsigned i = 0; l.channels && i < l.channel_count; i++)
        ht_channel_close(&l.channels[i]);
    free(l.channels);
    free(l.blocks);
    return result;
}
