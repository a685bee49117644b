/* The waveform around each marked byte, read again from the recording. */
#include "tools/base/text.h"
#include "tools/report/parts.h"

#include <math.h>
#include <stdlib.h>

enum {
    MAX_POINTS = 520,
};

static const double MAX_CLIP_S = 0.12;
static const double USUAL_CELL_S = 0.002; /* for a byte whose bits have no times of their own */

struct clip {
    size_t file, offset;
    size_t rank; /* the lowest are kept when there are too many */
    ht_place place;
};

struct clips {
    struct clip *items;
    size_t count;
};

/* The ends of a run of marked bytes tell more than its middle. */
static void rank_bytes(const ht_file *file, size_t *ranks, size_t total)
{
    for (size_t from = 0; from < total;) {
        size_t to = from;
        while (to < total && ht_file_byte_state(file, to) != HT_BYTE_READ)
            to++;
        for (size_t at = from; at < to; at++)
            ranks[at] = at - from < to - at ? 1 + at - from : to - at;
        ranks[to] = SIZE_MAX;
        from = to + 1;
    }
    ht_fault fault;
    for (size_t i = 0; ht_file_fault(file, i, &fault); i++)
        ranks[fault.offset < total ? fault.offset : total - 1] = 1;
    ht_guess guess;
    for (size_t i = 0; ht_file_guess(file, i, &guess); i++)
        ranks[guess.offset] = 1;
    size_t weakest = report_weakest_byte(file);
    if (weakest != SIZE_MAX)
        ranks[weakest] = 0;
}

static void collect(struct clips *clips, const ht_file *file, size_t index)
{
    size_t total = report_total_size(file);
    if (total == 0 || ht_file_place(file, 0).seconds < 0)
        return;
    size_t *ranks = allocate(total + 1, sizeof *ranks);
    rank_bytes(file, ranks, total);
    for (size_t at = 0, earlier = 0; at < total; at++) {
        if (ranks[at] == SIZE_MAX)
            continue;
        /* One ruined file must not crowd out the others. */
        size_t rank = ranks[at] ? ranks[at] + earlier++ / 200 : 0;
        clips->items = grow(clips->items, clips->count, sizeof *clips->items);
        clips->items[clips->count++] = (struct clip){index, at, rank, ht_file_place(file, at)};
    }
    free(ranks);
}

static int by_place(const void *left, const void *right)
{
    const ht_place *a = &((const struct clip *)left)->place;
    const ht_place *b = &((const struct clip *)right)->place;
    if (a->take != b->take)
        return a->take < b->take ? -1 : 1;
    return (a->seconds > b->seconds) - (a->seconds < b->seconds);
}

static int by_rank(const void *left, const void *right)
{
    size_t a = ((const struct clip *)left)->rank;
    size_t b = ((const struct clip *)right)->rank;
    return a != b ? (a > b) - (a < b) : by_place(left, right);
}

/* Averages each `step` frames of one channel to a point, and returns how many there are. */
static size_t read_points(ht_audio *audio, unsigned channel, size_t step, size_t count,
                          float *points)
{
    size_t channels = ht_audio_channels(audio);
    float *samples = allocate(count * step * channels, sizeof *samples);
    size_t frames = 0;
    for (size_t got = 1; got > 0 && frames < count * step; frames += got)
        (void)ht_audio_read(audio, samples + frames * channels, count * step - frames, &got, NULL);
    for (size_t i = 0; i < frames && channel < channels; i++)
        points[i / step] += samples[i * channels + channel] / (float)step;
    free(samples);
    return frames / step;
}

/* One byte a point, about their mean, scaled to their own peak. */
static void put_points(FILE *page, const float *points, size_t count)
{
    float mean = 0;
    float peak = 1e-9F;
    uint8_t bytes[MAX_POINTS];
    for (size_t i = 0; i < count; i++)
        mean += points[i] / (float)count;
    for (size_t i = 0; i < count; i++)
        peak = fmaxf(peak, fabsf(points[i] - mean));
    for (size_t i = 0; i < count; i++)
        bytes[i] = (uint8_t)lrintf(128 + 127 * (points[i] - mean) / peak);
    fprintf(page, ",\"peak\":%.3g,\"wave\":", peak);
    report_put_base64(page, bytes, count);
}

/* Times within a clip are in milliseconds after its byte's first bit. */
static void put_wave(FILE *page, ht_audio *audio, ht_place place, const ht_bit bits[8])
{
    double cell_s = (bits[7].seconds - bits[0].seconds) / 7;
    cell_s = cell_s > 1e-5 ? cell_s : USUAL_CELL_S;
    double rate_hz = ht_audio_rate_hz(audio);
    double from = floor(fmax(place.seconds - 1.5 * cell_s, 0) * rate_hz);
    size_t frames = (size_t)(fmin(11 * cell_s, MAX_CLIP_S) * rate_hz) + 1;
    size_t step = (frames + MAX_POINTS - 1) / MAX_POINTS;
    float points[MAX_POINTS] = {0};
    if (ht_audio_seek(audio, (int64_t)from, NULL) != HT_OK)
        return;
    size_t count = read_points(audio, place.channel, step, frames / step, points);
    if (count < 2)
        return;
    double first_s = (from + (double)(step - 1) / 2) / rate_hz;
    fprintf(page, ",\"start\":%.3f,\"step\":%.6f", (first_s - place.seconds) * 1e3,
            (double)step / rate_hz * 1e3);
    put_points(page, points, count);
}

static void put_clip(FILE *page, const ht_tape *tape, const struct clip *clip, ht_audio *audio)
{
    ht_bit bits[8];
    (void)ht_file_bits(ht_tape_file(tape, clip->file), clip->offset, bits);
    fprintf(page, "{\"file\":%zu,\"offset\":%zu,\"seconds\":%.3f,\"take\":%u,\"channel\":%u",
            clip->file, clip->offset, clip->place.seconds, clip->place.take, clip->place.channel);
    for (size_t i = 0; i < 8; i++)
        fprintf(page, "%s[%.3f,%d,%.4g]", i ? "," : ",\"bits\":[",
                (bits[i].seconds - clip->place.seconds) * 1e3, bits[i].value, bits[i].confidence);
    putc(']', page);
    if (audio)
        put_wave(page, audio, clip->place, bits);
    putc('}', page);
}

void report_put_clips(FILE *page, const report_subject *subject)
{
    struct clips clips = {0};
    for (size_t i = 0; i < ht_tape_count(subject->tape); i++)
        collect(&clips, ht_tape_file(subject->tape, i), i);
    if (!clips.items) {
        fputs("[]", page);
        return;
    }
    if (clips.count > REPORT_CLIP_BUDGET) {
        qsort(clips.items, clips.count, sizeof *clips.items, by_rank);
        clips.count = REPORT_CLIP_BUDGET;
    }
    qsort(clips.items, clips.count, sizeof *clips.items, by_place);
    ht_audio *audio = NULL;
    putc('[', page);
    for (size_t i = 0; i < clips.count; i++) {
        if (i == 0 || clips.items[i].place.take != clips.items[i - 1].place.take) {
            ht_audio_destroy(audio);
            audio = report_reopen(subject, clips.items[i].place.take);
        }
        fputs(i ? ",\n" : "", page);
        put_clip(page, subject->tape, &clips.items[i], audio);
    }
    putc(']', page);
    ht_audio_destroy(audio);
    free(clips.items);
}
