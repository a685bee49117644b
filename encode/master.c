/* Turns the timeline's edges into samples. Each edge is a band-limited step at its exact time, so
 * nothing is rounded to the sample rate and nothing aliases. */
#include "encode/master.h"

#include "formats/model.h"
#include "formats/names.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double PI = 3.14159265358979323846;
static const double CUTOFF = 0.36; /* of the rate: the stop band then begins near one half */
/* Below 22 kHz a sharp filter would ring on into the time at which the HT looks for a 1. */
static const double LONGEST_RINGING_S = 0.000365;
static const double TONE_HZ = 1000;
static const double TONE_FADE_S = 0.02;

enum {
    REACH = HT_STEP_TAPS / 2
};

/* ---- The step ---- */

/* A sinc under a Blackman window that spans `reach` to either side; both are in samples. */
static double impulse(double x, double reach)
{
    double angle = PI * fmin(fabs(x) / reach, 1);
    return sin(2 * PI * CUTOFF * x) / x * (0.42 + 0.5 * cos(angle) + 0.08 * cos(2 * angle));
}

static void tabulate_ripple(ht_master *master)
{
    enum {
        POINTS = HT_STEP_TAPS * HT_STEP_PHASES
    };
    double reach = fmin(LONGEST_RINGING_S * master->options.rate_hz, REACH);
    double step[POINTS + 1] = {0};
    for (int point = 0; point < POINTS; point++)
        step[point + 1] = step[point] + impulse((point + 0.5) / HT_STEP_PHASES - REACH, reach);
    for (int phase = 0; phase <= HT_STEP_PHASES; phase++)
        for (int tap = 0; tap < HT_STEP_TAPS; tap++)
            master->ripple[phase][tap] =
                (float)(step[tap * HT_STEP_PHASES + phase] / step[POINTS] - (tap >= REACH));
}

/* ---- Rendering ---- */

typedef struct {
    float *samples;
    int64_t frame, count;
    int64_t filled; /* samples that have their sharp level */
    int level;
} block;

static void fill_until(block *out, int64_t end)
{
    end = end < out->count ? end : out->count;
    for (int64_t at = out->filled; at < end && out->level != 0; at++)
        out->samples[at] += (float)out->level;
    out->filled = end > out->filled ? end : out->filled;
}

static void add_edge(const ht_master *master, block *out, ht_edge edge)
{
    double place = edge.seconds * master->options.rate_hz;
    int64_t next = (int64_t)place + 1;
    double phase = ((double)next - place) * HT_STEP_PHASES;
    int row = phase < HT_STEP_PHASES ? (int)phase : HT_STEP_PHASES - 1;
    float rise = (float)(edge.level - out->level);
    float late = rise * (float)(phase - row);
    float ripple[HT_STEP_TAPS];
    for (int tap = 0; tap < HT_STEP_TAPS; tap++)
        ripple[tap] =
            (rise - late) * master->ripple[row][tap] + late * master->ripple[row + 1][tap];

    int64_t first = next - out->frame - REACH;
    int64_t end = out->count - first < HT_STEP_TAPS ? out->count - first : HT_STEP_TAPS;
    for (int64_t tap = first < 0 ? -first : 0; tap < end; tap++)
        out->samples[first + tap] += ripple[tap];
    fill_until(out, next - out->frame);
    out->level = edge.level;
}

/* Moves the master's cursor to the last step that starts by `seconds`. */
static void wind(ht_master *master, double seconds)
{
    ht_cursor ahead = ht_cursor_at(&master->timeline, seconds);
    if (master->cursor.run == ahead.run && master->cursor.pen.seconds <= seconds)
        ahead = master->cursor;
    do
        master->cursor = ahead;
    while (ht_cursor_step(&ahead, &master->timeline) && ahead.pen.seconds <= seconds);
}

/* The signal with its high level at 1. */
static void render(ht_master *master, int64_t frame, float *samples, size_t frames)
{
    double rate_hz = master->options.rate_hz;
    wind(master, (double)(frame - REACH - 1) / rate_hz);
    ht_cursor cursor = master->cursor;
    block out = {samples, frame, (int64_t)frames, .level = cursor.pen.level};
    memset(samples, 0, frames * sizeof *samples);
    double to_s = (double)(frame + out.count + REACH) / rate_hz;
    while (cursor.pen.seconds < to_s && ht_cursor_step(&cursor, &master->timeline))
        for (size_t index = 0; index < cursor.pen.count; index++)
            add_edge(master, &out, cursor.pen.edges[index]);
    fill_until(&out, out.count);
}

static void add_tone(const ht_master *master, int64_t frame, float *samples, size_t frames)
{
    for (size_t index = 0; index < frames; index++) {
        double seconds = ((double)frame + (double)index) / master->options.rate_hz;
        double left_s = master->timeline.tone_to_s - seconds;
        if (left_s <= 0)
            return;
        double fade = fmin(fmin(seconds - master->timeline.tone_from_s, left_s) / TONE_FADE_S, 1);
        if (fade > 0)
            samples[index] =
                (float)(master->options.level * fade * sin(2 * PI * TONE_HZ * seconds));
    }
}

size_t ht_master_read(ht_master *master, int64_t frame, float *samples, size_t frames)
{
    int64_t left = ht_master_frames(master) - frame;
    if (frame < 0 || left <= 0 || frames == 0)
        return 0;
    if ((uint64_t)left < frames)
        frames = (size_t)left;
    render(master, frame, samples, frames);
    float height = master->height;
    for (size_t index = 0; index < frames; index++) {
        float sample = samples[index] * height;
        sample = sample < 1 ? sample : 1;
        samples[index] = sample > -1 ? sample : -1;
    }
    add_tone(master, frame, samples, frames);
    return frames;
}

/* ---- Life cycle ---- */

/* How far the steps overshoot depends on signal and rate, so it is measured, once for each
 * machine, from the sync byte on, where ones and zeros mix. */
static float measure_peak(ht_master *master)
{
    enum {
        PROBE_FRAMES = 8192
    };
    float samples[PROBE_FRAMES];
    float peak = 0;
    unsigned measured = 0;
    for (size_t index = 0; index < master->tape->count; index++) {
        unsigned machine = 1U << master->tape->files[index]->machine;
        if (measured & machine)
            continue;
        measured |= machine;
        double frame = master->timeline.spans[index].sync_s * master->options.rate_hz;
        render(master, (int64_t)frame, samples, PROBE_FRAMES);
        for (size_t at = 0; at < PROBE_FRAMES; at++)
            peak = fmaxf(peak, fabsf(samples[at]));
    }
    return peak;
}

static ht_result complete_options(ht_master_options *options, ht_error *error)
{
    options->rate_hz = options->rate_hz ? options->rate_hz : 44100;
    options->level = options->level != 0 ? options->level : 0.8;
    options->copies = options->copies ? options->copies : 1;
    const struct {
        const char *name, *unit;
        double value, low, high;
    } ranges[] = {
        {"rate", " Hz", options->rate_hz, 8000, 192000},
        {"level", "", options->level, 0, 1},
        {"kind of pulse", "", options->pulses, HT_PULSES_ROM, HT_PULSES_WIDE},
        {"leader", " seconds", options->leader_s, 0, 600},
        {"gap", " seconds", options->gap_s < 0 ? 0 : options->gap_s, 0, 600},
        {"number of copies", "", options->copies, 1, 100},
        {"tone", " seconds", options->tone_s, 0, 600},
    };
    for (size_t row = 0; row < HT_COUNT(ranges); row++)
        if (!(ranges[row].value >= ranges[row].low && ranges[row].value <= ranges[row].high))
            return ht_fail(error, HT_ERROR_ARGUMENT, "the %s must be from %g to %g%s, not %g",
                           ranges[row].name, ranges[row].low, ranges[row].high, ranges[row].unit,
                           ranges[row].value);
    return HT_OK;
}

ht_result ht_master_create(const ht_tape *tape, const ht_master_options *options,
                           ht_master **master, ht_error *error)
{
    *master = NULL;
    if (tape->count == 0)
        return ht_fail(error, HT_ERROR_ARGUMENT, "there is no file to put on the tape");
    ht_master *made = calloc(1, sizeof *made);
    if (!made)
        return ht_fail_memory(error);
    made->tape = tape;
    if (options)
        made->options = *options;
    ht_result result = complete_options(&made->options, error);
    if (result == HT_OK)
        result = ht_timeline_plan(&made->timeline, tape, &made->options, error);
    if (result != HT_OK) {
        ht_master_destroy(made);
        return result;
    }
    tabulate_ripple(made);
    made->height =
        (float)made->options.level / measure_peak(made) * (made->options.invert ? -1.F : 1.F);
    *master = made;
    return HT_OK;
}

void ht_master_destroy(ht_master *master)
{
    if (master)
        ht_timeline_free(&master->timeline);
    free(master);
}

unsigned ht_master_rate_hz(const ht_master *master)
{
    return master->options.rate_hz;
}

int64_t ht_master_frames(const ht_master *master)
{
    return (int64_t)ceil(master->timeline.pen.seconds * master->options.rate_hz);
}

bool ht_master_span(const ht_master *master, size_t index, double *from_s, double *to_s)
{
    if (index >= master->tape->count)
        return false;
    *from_s = master->timeline.spans[index].from_s;
    *to_s = master->timeline.spans[index].to_s;
    return true;
}
